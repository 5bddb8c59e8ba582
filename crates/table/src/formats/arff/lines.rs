//! The lines of an ARFF file that are neither blank nor comments.

use memchr::memchr2;

use crate::error::ReadError;
use crate::limits;
use crate::text::decode::Decoder;

pub(super) struct Lines<'a> {
    pub decoder: Decoder<'a>,
    text: String,
    /// Where the next line starts in `text`.
    start: usize,
    /// The lines that have ended so far.
    ended: u64,
}

impl<'a> Lines<'a> {
    pub fn new(decoder: Decoder<'a>, text: String) -> Self {
        Self {
            decoder,
            text,
            start: 0,
            ended: 0,
        }
    }

    /// The next line, trimmed, and its number.
    pub fn next(&mut self) -> Result<Option<(u64, &str)>, ReadError> {
        loop {
            let length = self.line_length()?;
            if self.start == self.text.len() {
                return Ok(None);
            }
            let line = self.start..self.start + length;
            let is_crlf = self.text[line.end..].starts_with("\r\n");
            self.start = self.text.len().min(line.end + 1 + usize::from(is_crlf));
            self.ended += 1;
            if has_content(&self.text[line.clone()]) {
                return Ok(Some((self.ended, trim(&self.text[line]))));
            }
        }
    }

    /// Decodes until the line and its ending are whole.
    fn line_length(&mut self) -> Result<usize, ReadError> {
        loop {
            let rest = &self.text.as_bytes()[self.start..];
            let end = memchr2(b'\n', b'\r', rest);
            if self.decoder.is_finished() || end.is_some_and(|end| end + 1 < rest.len()) {
                return Ok(end.unwrap_or(rest.len()));
            }
            if rest.len() > limits::ROW_BYTES {
                return Err(ReadError::row_too_long());
            }
            self.text.drain(..self.start);
            self.start = 0;
            self.decoder.append(&mut self.text)?;
        }
    }
}

/// Old files may end in zeros, or in DOS's end-of-file mark.
fn trim(line: &str) -> &str {
    line.trim_matches(|c| c <= ' ')
}

pub(super) fn has_content(line: &str) -> bool {
    !matches!(trim(line).as_bytes(), [] | [b'%', ..])
}
