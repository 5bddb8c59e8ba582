//! What every format is parsed into: records, each a row of cells.

use crate::value::{push_datetime, push_number};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Cell<'a> {
    /// Trimmed. Empty text is a missing value.
    Text(&'a str),
    /// Text in which `escape` stands before each `quote`.
    Escaped {
        text: &'a str,
        quote: u8,
        escape: u8,
    },
    Number(f64),
    Datetime(i64),
    /// Its label in a category, and its number in a column of numbers.
    Labelled(LabelledNumber<'a>),
}

/// The bytes of a number and then of its label. Side by side they would make every cell larger.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct LabelledNumber<'a>(&'a [u8]);

impl<'a> LabelledNumber<'a> {
    pub fn new(bytes: &'a [u8]) -> Option<Self> {
        Some(Self(bytes)).filter(|labelled| labelled.number().is_some_and(f64::is_finite))
    }

    pub fn number(self) -> Option<f64> {
        self.0.first_chunk().copied().map(f64::from_le_bytes)
    }

    fn label(self) -> &'a str {
        str::from_utf8(&self.0[size_of::<f64>()..]).unwrap_or_default()
    }
}

impl<'a> Cell<'a> {
    pub const EMPTY: Self = Self::Text("");

    #[inline]
    pub fn is_empty(&self) -> bool {
        matches!(self, Self::Text(""))
    }

    /// The cell as text, which is built in `scratch` if need be.
    #[inline]
    pub fn as_text<'b>(&self, scratch: &'b mut String) -> &'b str
    where
        'a: 'b,
    {
        scratch.clear();
        match *self {
            Self::Text(text) => return text,
            Self::Labelled(labelled) => return labelled.label(),
            Self::Number(value) => push_number(scratch, value),
            Self::Datetime(micros) => push_datetime(scratch, micros),
            Self::Escaped {
                text,
                quote,
                escape,
            } => {
                let quote = char::from(quote);
                let escape = char::from(escape);
                let mut chars = text.chars().peekable();
                while let Some(c) = chars.next() {
                    scratch.push(
                        chars
                            .next_if(|&next| c == escape && (next == quote || next == escape))
                            .unwrap_or(c),
                    );
                }
            }
        }
        scratch
    }
}

#[derive(Default)]
pub(crate) struct Record<'a> {
    pub cells: Vec<Cell<'a>>,
    /// The lines before it in its block.
    pub line: u64,
    /// Bytes in the longest cell.
    pub longest: usize,
    pub quoted: bool,
    pub stray_quote: bool,
}

impl Record<'_> {
    pub fn start(&mut self, line: u64) {
        self.cells.clear();
        self.line = line;
        self.longest = 0;
        self.quoted = false;
        self.stray_quote = false;
    }

    pub fn is_blank(&self) -> bool {
        self.cells.iter().all(Cell::is_empty)
    }

    pub fn texts(&self) -> Vec<String> {
        let mut scratch = String::new();
        self.cells
            .iter()
            .map(|cell| cell.as_text(&mut scratch).to_owned())
            .collect()
    }
}
