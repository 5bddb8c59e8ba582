//! Cuts JSON text into its top-level values, or the items of its outer array, without holding all
//! of it.

use crate::error::ReadError;
use crate::formats::stream::check_size;
use crate::text::decode::Decoder;

/// How a comment or a Markdown fence begins. Such lines may stand between records.
pub(super) const COMMENT_STARTS: [char; 3] = ['/', '#', '`'];

pub(super) struct ValueScanner<'a> {
    pub decoder: Option<Decoder<'a>>,
    text: String,
    at: usize,
    pub in_array: bool,
    lines: usize,
    /// The line on which the last value began.
    pub line: usize,
}

impl<'a> ValueScanner<'a> {
    /// Reads `text` and then what the decoder has.
    pub fn new(text: String, decoder: Option<Decoder<'a>>) -> Self {
        Self {
            decoder,
            text,
            at: 0,
            in_array: false,
            lines: 1,
            line: 1,
        }
    }

    fn refill(&mut self) -> Result<bool, ReadError> {
        self.text.drain(..self.at);
        self.at = 0;
        self.decoder
            .as_mut()
            .map_or(Ok(false), |decoder| decoder.append(&mut self.text))
    }

    /// Passes over what stands between values, and gives the next byte.
    fn peek(&mut self) -> Result<Option<u8>, ReadError> {
        let mut in_comment = false;
        loop {
            match self.text.as_bytes().get(self.at) {
                Some(&byte)
                    if in_comment
                        || byte <= b' '
                        || byte == b','
                        || COMMENT_STARTS.contains(&char::from(byte)) =>
                {
                    in_comment =
                        byte != b'\n' && (in_comment || COMMENT_STARTS.contains(&char::from(byte)));
                    self.lines += usize::from(byte == b'\n');
                    self.at += 1;
                }
                Some(&byte) => return Ok(Some(byte)),
                None => {
                    if !self.refill()? {
                        return Ok(None);
                    }
                }
            }
        }
    }

    /// Puts the next value in `value`, or says that there is none.
    pub fn next(&mut self, value: &mut String) -> Result<bool, ReadError> {
        value.clear();
        let truncated =
            || ReadError::damaged("JSON", "it ends before a bracket or quote is closed");
        loop {
            match (self.peek()?, self.in_array) {
                (None, true) => return Err(truncated()),
                (None, _) => return Ok(false),
                (Some(b']'), true) => {
                    self.at += 1;
                    self.in_array = false;
                }
                (Some(b'['), false)
                    if self.text[self.at + 1..]
                        .trim_start()
                        .starts_with(['{', '[', ']']) =>
                {
                    self.at += 1;
                    self.in_array = true;
                }
                _ => break,
            }
        }
        self.line = self.lines;
        let mut nesting = Nesting::default();
        loop {
            let rest = &self.text[self.at..];
            let end = rest.bytes().position(|byte| nesting.ends_before(byte));
            let piece = &rest[..end.unwrap_or(rest.len())];
            check_size((value.len() + piece.len()) as u64, u64::MAX)?;
            value.try_reserve(piece.len())?;
            value.push_str(piece);
            self.lines += memchr::memchr_iter(b'\n', piece.as_bytes()).count();
            self.at += piece.len();
            if end.is_some() || !self.refill()? {
                break;
            }
        }
        if nesting.depth > 0 || nesting.in_string {
            return Err(truncated());
        }
        if nesting.needs_repair {
            *value = to_strict_json(value);
        }
        Ok(true)
    }
}

#[derive(Default)]
struct Nesting {
    depth: usize,
    in_string: bool,
    escaped: bool,
    /// The last byte outside strings that was not a space.
    last: u8,
    /// It has Python's `NaN` or `Infinity`, or a comma before a closing bracket.
    needs_repair: bool,
}

impl Nesting {
    #[inline]
    fn ends_before(&mut self, byte: u8) -> bool {
        if self.in_string {
            self.in_string = self.escaped || byte != b'"';
            self.escaped = !self.escaped && byte == b'\\';
            return false;
        }
        if self.depth == 0
            && self.last != 0
            && (matches!(self.last, b'}' | b']') || byte <= b' ' || matches!(byte, b',' | b']'))
        {
            return true;
        }
        match byte {
            b'"' => self.in_string = true,
            b'{' | b'[' => self.depth += 1,
            b'}' | b']' => {
                self.depth = self.depth.saturating_sub(1);
                self.needs_repair |= self.last == b',';
            }
            b'N' | b'I' => self.needs_repair = true,
            ..=b' ' => return false,
            _ => {}
        }
        self.last = byte;
        false
    }
}

fn to_strict_json(value: &str) -> String {
    let mut strict = String::new();
    let mut nesting = Nesting::default();
    let mut rest = value;
    while let Some(first) = rest.chars().next() {
        let word = ["NaN", "Infinity", "-Infinity"]
            .into_iter()
            .find(|word| !nesting.in_string && rest.starts_with(word));
        let (piece, after) = rest.split_at(word.map_or(first.len_utf8(), str::len));
        let dangles =
            !nesting.in_string && first == ',' && after.trim_start().starts_with(['}', ']']);
        strict.push_str(if word.is_some() {
            "null"
        } else if dangles {
            ""
        } else {
            piece
        });
        piece.bytes().for_each(|byte| _ = nesting.ends_before(byte));
        rest = after;
    }
    strict
}
