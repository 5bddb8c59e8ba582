//! Messages on standard error. Users' text may hold control characters, which must not reach a
//! terminal as such.

use std::fmt::Display;
use std::io::{self, Write};

use tablab_format::note::{Note, Severity};

pub fn line(message: impl Display) {
    // With standard error closed there is nobody to tell.
    _ = writeln!(io::stderr().lock(), "{}", printable(&message.to_string()));
}

pub fn error(message: impl Display) {
    line(format_args!("error: {message}"));
}

pub fn notes<'a>(notes: impl IntoIterator<Item = &'a Note>) {
    notes
        .into_iter()
        .for_each(|note| line(format_args!("{}: {note}", level(note))));
}

pub fn level(note: &Note) -> &'static str {
    if note.level == Severity::Warning {
        "warning"
    } else {
        "note"
    }
}

pub fn printable(text: &str) -> String {
    let shown = |letter: char| match letter {
        _ if letter.is_control() => letter.escape_default().to_string(),
        _ => letter.to_string(),
    };
    text.chars().map(shown).collect()
}
