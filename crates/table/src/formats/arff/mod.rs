//! Weka's ARFF, dense and sparse, read a line at a time.

mod date_pattern;
mod header;
mod lines;
mod tokens;

use tablab_format::note::Note;
use tablab_format::schema::Layout;

use super::block::{Block, BlockReader};
use super::expansion::ExpansionLimit;
use super::opened::{FormatKind, OpenedFile, layout_of};
use super::packer::Packer;
use crate::error::ReadError;
use crate::message::quote_text;
use crate::text::decode::Decoder;
use header::AttributeType;
pub(super) use header::is_arff;
use lines::Lines;
use tokens::{Separator, Token, Tokens};

const FORMAT: &str = "ARFF";

/// `start` is what has been taken from the decoder so far.
pub(super) fn open<'a>(
    decoder: Decoder<'a>,
    start: String,
    limit: u64,
) -> Result<OpenedFile<'a>, ReadError> {
    let mut lines = Lines::new(decoder, start);
    let (names, attributes) = header::read(&mut lines)?;
    let types = attributes
        .iter()
        .map(|attribute| Some(attribute.column_type()))
        .collect();
    let reader = InstanceReader {
        lines,
        attributes,
        has_weights: false,
        expansion: ExpansionLimit::new(limit),
    };
    Ok(OpenedFile {
        types,
        ..OpenedFile::new(FormatKind::Typed, layout_of(FORMAT), Some(names), reader)
    })
}

fn invalid(line: u64, cause: &str) -> ReadError {
    ReadError::Unsupported(format!(
        "Line {line} of the ARFF file {cause}. Correct that line, or download the file again."
    ))
}

struct InstanceReader<'a> {
    lines: Lines<'a>,
    attributes: Vec<AttributeType>,
    has_weights: bool,
    expansion: ExpansionLimit,
}

impl InstanceReader<'_> {
    fn push_next(&mut self, packer: &mut Packer) -> Result<bool, ReadError> {
        let Some((number, line)) = self.lines.next()? else {
            return Ok(false);
        };
        let width = self.attributes.len();
        let instance = match line.strip_prefix('{') {
            Some(entries) => Instance::sparse(entries, width),
            None => Instance::dense(line, width),
        };
        let instance = instance.map_err(|cause| invalid(number, &cause))?;
        self.has_weights |= instance.has_weight;
        for (attribute, value) in self.attributes.iter().zip(&instance.values) {
            match value {
                Some(token) => attribute.push(token, packer),
                None => attribute.push_zero(packer),
            }
            packer.check_row_length()?;
        }
        Ok(true)
    }
}

impl BlockReader for InstanceReader<'_> {
    fn next(&mut self) -> Result<Option<Block>, ReadError> {
        let block = Block::packed(|packer| self.push_next(packer))?;
        self.expansion.count(block)
    }

    fn finish(&self, layout: &mut Layout, notes: &mut Vec<Note>) {
        layout.encoding = Some(self.lines.decoder.encoding());
        notes.extend(self.lines.decoder.note());
        if self.has_weights {
            let message = "The file gives its rows weights. They were left out, so every row \
                 counts the same.";
            notes.push(Note::warning("row_weights", message));
        }
    }
}

/// One line of data.
struct Instance<'a> {
    /// One for each attribute, or `None` where a sparse line leaves it out.
    values: Vec<Option<Token<'a>>>,
    has_weight: bool,
}

impl<'a> Instance<'a> {
    /// Weka splits at spaces too, but other writers leave `light rain` without quotes.
    fn dense(line: &'a str, width: usize) -> Result<Self, String> {
        let by_commas = Self::split(line, width, Separator::Comma)?;
        let found = by_commas.values.len();
        let is_split_badly = by_commas.values.iter().flatten().any(Token::holds_quoted);
        if found == width && !is_split_badly {
            return Ok(by_commas);
        }
        match Self::split(line, width, Separator::CommaOrSpace) {
            Ok(by_spaces) if by_spaces.values.len() == width => Ok(by_spaces),
            _ if found == width => Ok(by_commas),
            _ if found > width => Err(format!("has more values than the {width} attributes")),
            _ => Err(format!("has values for {found} of the {width} attributes")),
        }
    }

    fn split(line: &'a str, width: usize, separator: Separator) -> Result<Self, String> {
        let mut tokens = Tokens::new(line);
        let mut values = Vec::new();
        while values.len() <= width + 1
            && let Some(token) = tokens.next(separator)?
        {
            values.push(Some(token));
        }
        let weight = values.pop_if(|last| last.as_ref().is_some_and(Token::is_weight));
        Ok(Self {
            values,
            has_weight: weight.is_some(),
        })
    }

    /// `entries` is what follows the opening brace.
    fn sparse(entries: &'a str, width: usize) -> Result<Self, String> {
        let mut tokens = Tokens::in_braces(entries);
        let mut values = vec![None; width];
        while let Some(index) = tokens.next(Separator::CommaOrSpace)? {
            let at: Option<usize> = index.text.parse().ok();
            let Some(value) = at.and_then(|at| values.get_mut(at)) else {
                let index = quote_text(&index.text);
                return Err(format!("has the index {index}, which no attribute has"));
            };
            let token = tokens.next(Separator::Comma)?;
            *value = Some(token.ok_or("has an index with no value")?);
        }
        let after = tokens.after_braces()?.next(Separator::CommaOrSpace)?;
        Ok(Self {
            values,
            has_weight: after.is_some_and(|token| token.is_weight()),
        })
    }
}
