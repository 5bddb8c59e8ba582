//! Where a file's bytes come from.

use std::io::{self, Read, Seek, SeekFrom};

/// A file that can be read at any offset. It is only ever read on the calling thread, so a
/// browser's `Blob` will do.
pub trait Source {
    fn name(&self) -> &str;
    fn size(&self) -> u64;
    /// Returns how many bytes were read, which is 0 only at the end.
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize>;
}

#[derive(Debug, Clone)]
pub struct MemorySource {
    pub name: String,
    pub bytes: Vec<u8>,
}

impl Source for MemorySource {
    fn name(&self) -> &str {
        &self.name
    }

    fn size(&self) -> u64 {
        self.bytes.len() as u64
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        let rest = usize::try_from(offset)
            .ok()
            .and_then(|offset| self.bytes.get(offset..));
        rest.unwrap_or_default().read(buffer)
    }
}

/// A position in a source, which gives it `Read` and `Seek`.
#[derive(Clone)]
pub(crate) struct Cursor<'a> {
    source: Backing<'a>,
    position: u64,
}

#[derive(Clone)]
enum Backing<'a> {
    Borrowed(&'a dyn Source),
    Unpacked(std::rc::Rc<MemorySource>),
}

impl<'a> Cursor<'a> {
    pub fn new(source: &'a dyn Source) -> Self {
        Self {
            source: Backing::Borrowed(source),
            position: 0,
        }
    }

    pub fn unpacked(bytes: Vec<u8>) -> Self {
        Self {
            source: Backing::Unpacked(
                MemorySource {
                    name: String::new(),
                    bytes,
                }
                .into(),
            ),
            position: 0,
        }
    }

    pub fn at(&self, position: u64) -> Self {
        Self {
            position,
            ..self.clone()
        }
    }

    pub fn size(&self) -> u64 {
        self.source().size()
    }

    fn source(&self) -> &dyn Source {
        match &self.source {
            Backing::Borrowed(source) => *source,
            Backing::Unpacked(memory) => memory.as_ref(),
        }
    }
}

impl Read for Cursor<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.position >= self.size() {
            return Ok(0);
        }
        let count = self.source().read_at(self.position, buffer)?;
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for Cursor<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::End(offset) => self.size().checked_add_signed(offset),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}

/// Appends `count` bytes to `buffer`, in as few reads as may be, and says whether they were all
/// there.
pub(crate) fn append(
    reader: &mut dyn Read,
    count: usize,
    buffer: &mut Vec<u8>,
) -> io::Result<bool> {
    let mut filled = buffer.len();
    let wanted = filled + count;
    buffer.resize(wanted, 0);
    while filled < wanted {
        match reader.read(&mut buffer[filled..])? {
            0 => break,
            read => filled += read,
        }
    }
    buffer.truncate(filled);
    Ok(filled == wanted)
}

/// Whether a path is one of those that Spark, macOS and others put beside the data.
pub(crate) fn is_sidecar(path: &str) -> bool {
    let name = path.rsplit(['/', '\\']).next().unwrap_or(path);
    let markers = [
        "_SUCCESS",
        "_metadata",
        "_common_metadata",
        "_started_",
        "_committed_",
        "Thumbs.db",
        ".",
    ];
    path.contains("__MACOSX") || markers.iter().any(|marker| name.starts_with(marker))
}
