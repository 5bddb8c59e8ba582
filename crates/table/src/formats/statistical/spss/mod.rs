//! SPSS system files: `.sav`, plain or compressed with bytecodes, and `.zsav`.

mod cases;
mod dictionary;
mod variables;
mod zlib;

use std::rc::Rc;

use tablab_format::note::Note;
use tablab_format::recipe::DataOptions;

use super::Dataset;
use super::charset::Charset;
use crate::error::ReadError;
use crate::formats::opened::OpenedFile;
use crate::message::quote_text;
use crate::source::Cursor;
use cases::{CaseLayout, SavCases};
use dictionary::Dictionary;

const FORMAT: &str = "SPSS";
/// A case is a row of slots, each of which holds a number or this many bytes of a string.
const SLOT_BYTES: usize = 8;

pub(in crate::formats) fn open<'a>(
    file: Cursor<'a>,
    limit: u64,
    options: &DataOptions,
) -> Result<OpenedFile<'a>, ReadError> {
    let dictionary = Dictionary::read(&file)?;
    let charset = Rc::new(Charset::new(dictionary.encoding(), options)?);
    let (variables, fields) = variables::resolve(&dictionary, &charset)?;
    let weight = fields
        .iter()
        .position(|field| Some(field.slot) == dictionary.header.weight_slot);
    let notes = weight.map(|at| weight_note(&variables[at].name));
    let layout = Rc::new(CaseLayout {
        system_missing: dictionary.system_missing(),
        slots: dictionary.slots,
        data_start: dictionary.data_start,
        zlib_bytes: dictionary.zlib_bytes,
        header: dictionary.header,
        fields,
        charset: charset.clone(),
    });
    let dataset = Dataset {
        format: FORMAT,
        variables,
        charset,
        cases: Box::new(move || Box::new(SavCases::new(&file, layout.clone(), limit))),
        notes: notes.into_iter().collect(),
    };
    dataset.open(limit, options)
}

fn weight_note(name: &str) -> Note {
    let message = format!(
        "The file weights its rows by {}. That column was read like the others, so every row \
         counts the same.",
        quote_text(name)
    );
    Note::warning("row_weights", message)
}
