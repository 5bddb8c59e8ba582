//! Turns bytes into UTF-8, a piece at a time. The encoding stays open until the first byte that is
//! not ASCII.

use std::io::Read;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use tablab_format::note::Note;

use crate::error::ReadError;
use crate::source::append;

pub(crate) const BLOCK_BYTES: usize = 1 << 18;

pub(crate) struct Decoder<'a> {
    reader: Box<dyn Read + 'a>,
    bytes: Vec<u8>,
    exhausted: bool,
    decoder: Option<encoding_rs::Decoder>,
    guessed: bool,
    repaired: bool,
}

impl<'a> Decoder<'a> {
    pub fn new(mut reader: Box<dyn Read + 'a>, label: Option<&str>) -> Result<Self, ReadError> {
        let mut bytes = Vec::new();
        let exhausted = !append(&mut reader, BLOCK_BYTES, &mut bytes)?;
        if bytes.starts_with(b"\xff\xfe\0\0") || bytes.starts_with(b"\0\0\xfe\xff") {
            return Err(ReadError::Unsupported(
                "The file is in UTF-32, which Tablab does not read. Save it as UTF-8.".into(),
            ));
        }
        let given = label.map(named).transpose()?;
        let (marked, mark) = Encoding::for_bom(&bytes).unzip();
        bytes.drain(..mark.unwrap_or(0));
        let decoder = marked
            .or(given)
            .or_else(|| unmarked_utf16(&bytes))
            .map(Encoding::new_decoder_without_bom_handling);
        Ok(Self {
            reader,
            bytes,
            exhausted,
            decoder,
            guessed: false,
            repaired: false,
        })
    }

    pub fn is_finished(&self) -> bool {
        self.exhausted && self.bytes.is_empty()
    }

    /// Appends the next piece, or says that there is none.
    pub fn append(&mut self, text: &mut String) -> Result<bool, ReadError> {
        if self.is_finished() {
            return Ok(false);
        }
        if self.bytes.len() < BLOCK_BYTES {
            self.read_more()?;
        }
        if self.decoder.is_none() && !self.bytes.is_ascii() {
            self.read_more()?;
            let encoding = guess(&self.bytes);
            self.guessed = encoding != UTF_8;
            self.decoder = Some(encoding.new_decoder_without_bom_handling());
        }
        text.try_reserve(self.bytes.len())?;
        match self
            .decoder
            .as_mut()
            .filter(|decoder| decoder.encoding() != UTF_8)
        {
            Some(decoder) => {
                text.try_reserve(
                    decoder
                        .max_utf8_buffer_length(self.bytes.len())
                        .ok_or(ReadError::OutOfMemory)?,
                )?;
                let (_, read, replaced) =
                    decoder.decode_to_string(&self.bytes, text, self.exhausted);
                self.repaired |= replaced;
                self.bytes.drain(..read);
            }
            None => self.append_utf8(text),
        }
        Ok(true)
    }

    fn read_more(&mut self) -> Result<(), ReadError> {
        self.exhausted = self.exhausted || !append(&mut self.reader, BLOCK_BYTES, &mut self.bytes)?;
        Ok(())
    }

    /// Stray bytes in UTF-8 mostly come from text that was pasted in from Windows' code page.
    fn append_utf8(&mut self, text: &mut String) {
        let mut rest = self.bytes.as_slice();
        if let Ok(valid) = str::from_utf8(rest) {
            text.push_str(valid);
            return self.bytes.clear();
        }
        for chunk in self.bytes.utf8_chunks() {
            text.push_str(chunk.valid());
            rest = &rest[chunk.valid().len()..];
            if rest.len() == chunk.invalid().len() && !self.exhausted {
                break;
            }
            self.repaired |= !chunk.invalid().is_empty();
            text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
            rest = &rest[chunk.invalid().len()..];
        }
        self.bytes = rest.to_vec();
    }

    pub fn encoding(&self) -> String {
        self.decoder
            .as_ref()
            .map_or(UTF_8, |decoder| decoder.encoding())
            .name()
            .to_lowercase()
    }

    pub fn note(&self) -> Option<Note> {
        let name = self.encoding();
        let advice = "If letters look wrong, set `encoding`, or save the file as UTF-8.";
        if self.repaired {
            Some(Note::warning(
                "bad_bytes",
                format!("Some bytes are not valid `{name}` and were replaced. {advice}"),
            ))
        } else {
            self.guessed.then(|| {
                Note::info(
                    "encoding",
                    format!("The file is not UTF-8; it was read as `{name}`. {advice}"),
                )
            })
        }
    }
}

pub(crate) fn named(label: &str) -> Result<&'static Encoding, ReadError> {
    let label = label.trim().to_lowercase().replace('_', "-");
    let aliases = [
        label.replace("-sig", ""),
        label.replace('-', ""),
        label.replace("16-", "16"),
        label.replace("-roman", ""),
    ];
    aliases
        .iter()
        .find_map(|label| Encoding::for_label_no_replacement(label.as_bytes()))
        .ok_or_else(|| {
            ReadError::BadOption(format!(
                "`{label}` is not a known encoding. Try `utf-8`, `utf-16le` or `windows-1252`."
            ))
        })
}

/// Separators, digits and line ends all have a zero byte in UTF-16, always on the same side.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let pairs = bytes[..bytes.len().min(4096)].chunks_exact(2);
    let count = |zero: usize| {
        pairs
            .clone()
            .filter(|pair| pair[zero] == 0 && pair[1 - zero] != 0)
            .count()
    };
    let stands_out =
        |zero: usize| count(zero) * 8 > pairs.len() && count(zero) > count(1 - zero) * 8;
    [(UTF_16BE, 0), (UTF_16LE, 1)]
        .into_iter()
        .find(|&(_, zero)| stands_out(zero))
        .map(|(encoding, _)| encoding)
}

fn guess(bytes: &[u8]) -> &'static Encoding {
    // The detector is slow, so it sees only the first lines that can tell it something.
    const DETECTOR_BYTES: usize = 1 << 15;
    let mut valid = 0;
    let mut invalid = 0;
    for chunk in bytes.utf8_chunks() {
        valid += chunk.valid().bytes().filter(|&byte| byte >= 0xc0).count();
        invalid += usize::from(!chunk.invalid().is_empty());
    }
    if valid >= invalid {
        return UTF_8;
    }
    let lines = bytes
        .split_inclusive(|byte| matches!(byte, b'\n' | b'\r'))
        .filter(|line| !line.is_ascii());
    let sample: Vec<u8> = lines.flatten().copied().take(DETECTOR_BYTES).collect();
    if looks_western(&sample) {
        return WINDOWS_1252;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&sample, false);
    detector.guess(None, Utf8Detection::Deny)
}

/// The detector goes by letters, and guesses wildly from a few signs such as `£` and an accent or
/// two.
fn looks_western(bytes: &[u8]) -> bool {
    const SIGNS: &[u8] =
        b"\x80\x85\x89\x94\x95\x96\x97\x99\xa0\xa2\xa3\xa5\xa7\xa9\xae\xb1\xb2\xb3\xbc\xbd\xbe";
    const BEFORE_LETTERS: &[u8] = b"\x91\x92\x93\x96\xa0\xb0\xb5";
    let letters: std::collections::BTreeSet<u8> =
        bytes.iter().copied().filter(|&byte| byte >= 0xc0).collect();
    let is_in_place = |pair: &[u8]| {
        !(0x80..0xc0).contains(&pair[0])
            || BEFORE_LETTERS.contains(&pair[0])
            || SIGNS.contains(&pair[0]) && pair[1].is_ascii() && !pair[1].is_ascii_lowercase()
    };
    letters.len() <= 2 && bytes.windows(2).all(is_in_place)
}
