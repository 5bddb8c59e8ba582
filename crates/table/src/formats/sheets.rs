//! Choosing one of a workbook's sheets, or one of a zip's files.

use tablab_format::note::Note;

use crate::error::ReadError;
use crate::message::quote_list;

/// Finds the sheet or file that the user asked for.
pub(super) fn find_sheet(names: &[String], wanted: &str, what: &str) -> Result<usize, ReadError> {
    let by_number = || {
        wanted
            .parse::<usize>()
            .ok()?
            .checked_sub(1)
            .filter(|&at| at < names.len())
    };
    crate::table::find_name(names, wanted)
        .or_else(by_number)
        .ok_or_else(|| {
            let hint = tablab_format::suggest::hint(wanted, names.iter().map(String::as_str));
            ReadError::BadOption(format!("There is no {what} `{wanted}`. {hint}"))
        })
}

/// Says which of several sheets or files was read.
pub(super) fn sheet_note(names: &[String], at: usize, what: &str) -> Option<Note> {
    let others: Vec<&String> = names.iter().filter(|name| **name != names[at]).collect();
    let message = format!(
        "The {what} `{}` was read. Set `sheet` to read another: {}.",
        names[at],
        quote_list(&others)
    );
    (!others.is_empty()).then(|| Note::info("sheets", message))
}
