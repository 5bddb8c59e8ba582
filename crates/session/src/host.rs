//! What a request can ask of the browser, and the same as readers and writers.

use std::io::{self, BufReader, BufWriter, Read, Seek, SeekFrom, Write};

use tablab_format::project::FileRef;
use tablab_format::protocol::RequestError;
use tablab_format::recipe::DataOptions;
use tablab_table::{MemorySource, Source};

/// Each crossing to the browser costs, so they are few and large.
const BLOCK_BYTES: usize = 1 << 20;

pub trait Host {
    /// Returns how many bytes were read, which is 0 only at the end.
    fn read(&self, file: &FileRef, offset: u64, buffer: &mut [u8]) -> io::Result<usize>;
    /// Adds to the end of one of the files that go with the answer.
    fn attach(&self, index: usize, bytes: &[u8]);
    /// [`tablab_table::pack`], in a build that has the Parquet and workbook readers.
    fn pack(&self, file: &FileRef, options: &DataOptions) -> Result<Vec<u8>, RequestError>;
    /// One Parquet file from the results of [`tablab_table::pack_table`].
    fn parquet(&self, batches: Vec<Vec<u8>>) -> Result<Vec<u8>, RequestError>;

    /// `tablab_export::write_from_json`, in a build that has the exports.
    fn export(&self, kind: &str, json: &str) -> Result<Vec<u8>, RequestError>;
}

pub struct HostFile<'a> {
    host: &'a dyn Host,
    file: FileRef,
    position: u64,
}

fn host_file<'a>(file: &FileRef, host: &'a dyn Host) -> HostFile<'a> {
    HostFile {
        host,
        file: file.clone(),
        position: 0,
    }
}

pub fn reader<'a>(file: &FileRef, host: &'a dyn Host) -> BufReader<HostFile<'a>> {
    BufReader::with_capacity(BLOCK_BYTES.min(file.size as usize), host_file(file, host))
}

impl Source for HostFile<'_> {
    fn name(&self) -> &str {
        &self.file.name
    }

    fn size(&self) -> u64 {
        self.file.size
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        self.host.read(&self.file, offset, buffer)
    }
}

impl Read for HostFile<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.read_at(self.position, buffer)?;
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for HostFile<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::End(offset) => self.file.size.checked_add_signed(offset),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}

/// Tries `work` on the files as they are, and again on their packed form if they need the heavy
/// readers.
pub fn with_sources<T>(
    files: &[FileRef],
    options: &DataOptions,
    host: &dyn Host,
    mut work: impl FnMut(&[&dyn Source]) -> Result<T, RequestError>,
) -> Result<T, RequestError> {
    let plain: Vec<HostFile> = files.iter().map(|file| host_file(file, host)).collect();
    match work(
        &plain
            .iter()
            .map(|file| file as &dyn Source)
            .collect::<Vec<_>>(),
    ) {
        Err(RequestError::NeedsReaders) => {}
        result => return result,
    }
    let pack = |file: &FileRef| {
        Ok(MemorySource {
            name: file.name.clone(),
            bytes: host.pack(file, options)?,
        })
    };
    let packed = files
        .iter()
        .map(pack)
        .collect::<Result<Vec<_>, RequestError>>()?;
    work(
        &packed
            .iter()
            .map(|file| file as &dyn Source)
            .collect::<Vec<_>>(),
    )
}

pub struct AttachmentWriter<'a> {
    host: &'a dyn Host,
    index: usize,
}

pub fn writer(index: usize, host: &dyn Host) -> BufWriter<AttachmentWriter<'_>> {
    // An empty file is a file too.
    host.attach(index, &[]);
    BufWriter::with_capacity(BLOCK_BYTES, AttachmentWriter { host, index })
}

impl Write for AttachmentWriter<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.host.attach(self.index, bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
