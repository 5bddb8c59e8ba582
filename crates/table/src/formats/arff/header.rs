//! The attributes that an ARFF file declares.

use tablab_format::schema::ColumnType;

use super::date_pattern::DatePattern;
use super::lines::{Lines, has_content};
use super::tokens::{Separator, Token, Tokens};
use super::{FORMAT, invalid};
use crate::error::ReadError;
use crate::formats::packer::Packer;
use crate::limits;
use crate::message::quote_text;
use crate::text::decode::Decoder;

pub(super) enum AttributeType {
    Numeric,
    Nominal { first_level: String },
    String,
    Date(DatePattern),
}

impl AttributeType {
    pub fn column_type(&self) -> ColumnType {
        match self {
            Self::Numeric => ColumnType::Number,
            Self::Nominal { .. } | Self::String => ColumnType::Category,
            Self::Date(_) => ColumnType::Datetime,
        }
    }

    /// A value that is not of its type stays text, and so gets the same note as in any other file.
    pub fn push(&self, token: &Token, packer: &mut Packer) {
        match self {
            _ if token.is_missing() => packer.empty(),
            Self::Numeric => packer.digits(&token.text),
            Self::Date(pattern) if let Some(micros) = pattern.parse(&token.text) => {
                packer.datetime(micros)
            }
            _ => packer.text(&token.text),
        }
    }

    /// Packs the value that a sparse line leaves out.
    pub fn push_zero(&self, packer: &mut Packer) {
        match self {
            Self::Numeric => packer.number(0.0),
            Self::Nominal { first_level } => packer.text(first_level),
            Self::String => packer.empty(),
            Self::Date(_) => packer.datetime(0),
        }
    }
}

/// Whether the first line that is no comment declares something. It decodes as far as that line.
pub(in crate::formats) fn is_arff(
    decoder: &mut Decoder,
    start: &mut String,
) -> Result<bool, ReadError> {
    loop {
        if let Some(line) = start.split(['\n', '\r']).find(|line| has_content(line)) {
            let declares = |keyword| after_keyword(line.trim_start(), keyword).is_some();
            return Ok(declares("@relation") || declares("@attribute"));
        }
        if start.len() > limits::CELL_BYTES || !decoder.append(start)? {
            return Ok(false);
        }
    }
}

fn after_keyword<'a>(line: &'a str, keyword: &str) -> Option<&'a str> {
    let (word, rest) = line.split_at_checked(keyword.len())?;
    let is_whole_word = rest.is_empty() || rest.starts_with([' ', '\t', '\'', '"', '%']);
    (is_whole_word && word.eq_ignore_ascii_case(keyword)).then_some(rest)
}

/// Reads up to `@data`, and gives the attributes' names and types.
pub(super) fn read(lines: &mut Lines) -> Result<(Vec<String>, Vec<AttributeType>), ReadError> {
    let mut names = Vec::new();
    let mut types = Vec::new();
    let mut declaration = String::new();
    let mut first_line = 0;
    let mut has_levels = false;
    let mut header_bytes = 0;
    while let Some((number, line)) = lines.next()? {
        header_bytes += line.len();
        if header_bytes > limits::METADATA_BYTES {
            return Err(ReadError::too_much_metadata());
        }
        // A list of levels may go on over several lines.
        if !line.starts_with('@') {
            if !has_levels || declaration.ends_with('}') {
                return Err(invalid(number, "is no declaration, but is above `@data`"));
            }
            declaration.push(' ');
            declaration.push_str(line);
            continue;
        }
        if let Some(rest) = after_keyword(&declaration, "@attribute") {
            let (name, kind) = attribute(rest, first_line)?;
            names.push(name);
            types.push(kind);
        }
        if names.len() > limits::COLUMNS {
            return Err(ReadError::too_many_columns());
        }
        if after_keyword(line, "@data").is_some() {
            return Ok((names, types));
        }
        line.clone_into(&mut declaration);
        first_line = number;
        has_levels = line.contains('{');
    }
    Err(ReadError::damaged(FORMAT, "it has no `@data` line"))
}

fn attribute(declaration: &str, line: u64) -> Result<(String, AttributeType), ReadError> {
    let next = |tokens: &mut Tokens, separator| match tokens.next(separator) {
        Ok(token) => Ok(token.map(|token| token.text.into_owned())),
        Err(cause) => Err(invalid(line, cause)),
    };
    let mut tokens = Tokens::new(declaration);
    let name = next(&mut tokens, Separator::SpaceOrBrace)?.unwrap_or_default();
    if let Some(levels) = tokens.rest.strip_prefix('{') {
        let separator = if levels.contains(',') {
            Separator::Comma
        } else {
            Separator::CommaOrSpace
        };
        let first_level = next(&mut Tokens::in_braces(levels), separator)?.unwrap_or_default();
        return Ok((name, AttributeType::Nominal { first_level }));
    }
    let word = next(&mut tokens, Separator::CommaOrSpace)?.unwrap_or_default();
    // KEEL's files put a range after the type.
    let word = word.split('[').next().unwrap_or_default();
    let kind = match word.to_ascii_lowercase().as_str() {
        "numeric" | "real" | "integer" => AttributeType::Numeric,
        "string" => AttributeType::String,
        "date" => {
            let pattern = next(&mut tokens, Separator::Comma)?;
            AttributeType::Date(DatePattern::new(pattern.as_deref()))
        }
        "relational" => {
            return Err(ReadError::Unsupported(format!(
                "The ARFF attribute {} is relational: each of its cells holds a table. Flatten it \
                 first, as with Weka's MultiInstanceToPropositional filter.",
                quote_text(&name)
            )));
        }
        _ => {
            let cause = format!("declares the unknown type {}", quote_text(word));
            return Err(invalid(line, &cause));
        }
    };
    Ok((name, kind))
}
