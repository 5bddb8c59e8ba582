//! The data files of SPSS and Stata. Both hold variables with declared types and value labels, and
//! then one case after another.

mod binary;
mod charset;
mod labels;
pub(super) mod spss;
pub(super) mod stata;

use std::rc::Rc;

use tablab_format::note::Note;
use tablab_format::recipe::DataOptions;
use tablab_format::schema::{ColumnType, Layout};

use super::block::{Block, BlockReader};
use super::clock::format_clock;
use super::expansion::ExpansionLimit;
use super::opened::{FormatKind, OpenedFile, layout_of};
use super::packer::Packer;
use crate::error::ReadError;
use charset::Charset;
use labels::{LabelUsage, ValueLabels};

#[derive(Clone, Copy)]
enum VariableType {
    Number,
    Text,
    /// With the way from its numbers to microseconds since 1970.
    Datetime(fn(f64) -> Option<i64>),
    /// Seconds, shown as a clock shows them.
    Time,
}

struct Variable {
    name: String,
    kind: VariableType,
    labels: Option<Rc<ValueLabels>>,
}

/// A file's cases in order. Variables are known by their position.
trait CaseReader {
    /// Moves to the next case, or says that there is none.
    fn advance(&mut self) -> Result<bool, ReadError>;
    /// `None` for any kind of missing value.
    fn number(&self, variable: usize) -> Option<f64>;
    /// Appends the variable's text, if it is not missing.
    fn text(&self, variable: usize, text: &mut String);
}

/// A file whose dictionary has been read.
struct Dataset<'a> {
    format: &'static str,
    variables: Vec<Variable>,
    charset: Rc<Charset>,
    /// Starts at the first case.
    cases: Box<dyn Fn() -> Box<dyn CaseReader + 'a> + 'a>,
    notes: Vec<Note>,
}

impl<'a> Dataset<'a> {
    fn open(mut self, limit: u64, options: &DataOptions) -> Result<OpenedFile<'a>, ReadError> {
        if self.variables.is_empty() {
            return Err(ReadError::Empty);
        }
        let mut types: Vec<_> = self.variables.iter().map(declared_type).collect();
        let usage = self.label_usage()?;
        for (at, usage) in &usage {
            types[*at] = Some(usage.column_type());
        }
        let guessed = usage
            .iter()
            .map(|(at, usage)| (self.variables[*at].name.as_str(), usage))
            .filter(|(name, _)| !options.types.contains_key(*name));
        self.notes.extend(labels::notes(guessed));

        let names = self.variables.iter().map(|variable| variable.name.clone());
        let names = Some(names.collect());
        let reader = CaseBlocks {
            cases: (self.cases)(),
            variables: self.variables,
            charset: self.charset,
            expansion: ExpansionLimit::new(limit),
        };
        Ok(OpenedFile {
            types,
            notes: self.notes,
            ..OpenedFile::new(FormatKind::Typed, layout_of(self.format), names, reader)
        })
    }

    /// Goes through the cases for the values of each labelled number, which decide its type.
    fn label_usage(&self) -> Result<Vec<(usize, LabelUsage)>, ReadError> {
        let mut usage = Vec::new();
        for (at, variable) in self.variables.iter().enumerate() {
            if let (VariableType::Number, Some(labels)) = (variable.kind, &variable.labels) {
                usage.push((at, LabelUsage::new(labels.clone())));
            }
        }
        let mut cases = (self.cases)();
        while !usage.is_empty() && cases.advance()? {
            for (at, usage) in &mut usage {
                if let Some(value) = cases.number(*at) {
                    usage.add(value);
                }
            }
        }
        Ok(usage)
    }
}

fn declared_type(variable: &Variable) -> Option<ColumnType> {
    Some(match variable.kind {
        VariableType::Number => ColumnType::Number,
        VariableType::Text | VariableType::Time => ColumnType::Category,
        VariableType::Datetime(_) => ColumnType::Datetime,
    })
}

struct CaseBlocks<'a> {
    cases: Box<dyn CaseReader + 'a>,
    variables: Vec<Variable>,
    charset: Rc<Charset>,
    expansion: ExpansionLimit,
}

impl CaseBlocks<'_> {
    fn push_next(&mut self, packer: &mut Packer, text: &mut String) -> Result<bool, ReadError> {
        if !self.cases.advance()? {
            return Ok(false);
        }
        for (at, variable) in self.variables.iter().enumerate() {
            if let VariableType::Text = variable.kind {
                text.clear();
                self.cases.text(at, text);
                let label = variable.labels.as_ref().and_then(|all| all.of_text(text));
                packer.text(label.unwrap_or(text));
            } else if let Some(value) = self.cases.number(at) {
                push_number(value, variable, packer);
            } else {
                packer.empty();
            }
            packer.check_row_length()?;
        }
        Ok(true)
    }
}

fn push_number(value: f64, variable: &Variable, packer: &mut Packer) {
    let label = || variable.labels.as_ref()?.of_number(value);
    match variable.kind {
        _ if !value.is_finite() => packer.number(value),
        VariableType::Datetime(to_micros) => match to_micros(value) {
            Some(micros) => packer.datetime(micros),
            None => packer.empty(),
        },
        VariableType::Time => packer.labelled(value, &format_clock((value * 1e6).round() as i64)),
        _ => match label() {
            Some(label) => packer.labelled(value, label),
            None => packer.number(value),
        },
    }
}

impl BlockReader for CaseBlocks<'_> {
    fn next(&mut self) -> Result<Option<Block>, ReadError> {
        let mut text = String::new();
        let block = Block::packed(|packer| self.push_next(packer, &mut text))?;
        self.expansion.count(block)
    }

    fn finish(&self, layout: &mut Layout, notes: &mut Vec<Note>) {
        layout.encoding = Some(self.charset.name());
        notes.extend(self.charset.note());
    }
}
