//! Stata's `.dta` files, in the formats 110 to 115 and the tagged formats 117 to 119.

mod cases;
mod dates;
mod dictionary;
mod trailer;

use std::rc::Rc;

use encoding_rs::UTF_8;
use tablab_format::recipe::DataOptions;

use super::binary::FileReader;
use super::charset::Charset;
use super::{Dataset, Variable, VariableType};
use crate::error::ReadError;
use crate::formats::opened::OpenedFile;
use crate::source::Cursor;
use cases::{CaseLayout, DtaCases};
use dictionary::{Dictionary, StorageType};
use trailer::Trailer;

const FORMAT: &str = "Stata";

pub(in crate::formats) fn open<'a>(
    file: Cursor<'a>,
    limit: u64,
    options: &DataOptions,
) -> Result<OpenedFile<'a>, ReadError> {
    let dictionary = Dictionary::read(&file)?;
    let declared = (dictionary.release.0 >= 118).then_some(UTF_8);
    let charset = Rc::new(Charset::new(declared, options)?);
    let trailer = Trailer::read(&file, &dictionary, &charset)?;
    let variable = |field: &dictionary::Field| Variable {
        name: charset.decode(&field.name),
        kind: match field.storage {
            StorageType::String(_) | StorageType::LongString => VariableType::Text,
            _ => {
                dates::converter(&field.format).map_or(VariableType::Number, VariableType::Datetime)
            }
        },
        labels: trailer.labels.get(&field.label_set).cloned(),
    };
    let variables = dictionary.fields.iter().map(variable).collect();
    let layout = Rc::new(CaseLayout {
        dictionary,
        long_strings: trailer.long_strings,
        charset: charset.clone(),
    });
    let dataset = Dataset {
        format: FORMAT,
        variables,
        charset,
        cases: Box::new(move || Box::new(DtaCases::new(&file, layout.clone()))),
        notes: Vec::new(),
    };
    dataset.open(limit, options)
}

/// The number of a file's format.
#[derive(Clone, Copy)]
struct Release(u8);

impl Release {
    /// Whether sections stand between tags such as `<data>` and `</data>`.
    fn is_tagged(self) -> bool {
        self.0 >= 117
    }

    fn name_bytes(self) -> u64 {
        if self.0 >= 118 { 129 } else { 33 }
    }

    /// Passes over tags that must come next, in a format that has them.
    fn expect(self, reader: &mut FileReader, tags: &str) -> Result<(), ReadError> {
        if !self.is_tagged() {
            return Ok(());
        }
        for expected in tags.bytes() {
            if reader.array()? != [expected] {
                return Err(reader.damaged(format!("`{tags}` is not where it should be")));
            }
        }
        Ok(())
    }
}
