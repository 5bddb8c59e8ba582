//! Remembers which line of which file each row came from, and the lines that were amiss.

use tablab_format::note::Note;

use super::file::File;
use super::rows::{Oddity, Rows};
use crate::formats::Kind;

#[derive(Default)]
pub(super) struct Places {
    pub rows: usize,
    /// The lines read of the present file.
    lines: u64,
    /// For each file, the word for one of its lines and what follows the number.
    files: Vec<(&'static str, String)>,
    /// A row, its file and its line. The rows after it follow line by line, up to the next entry.
    jumps: Vec<(usize, usize, u64)>,
    oddities: Vec<(Oddity, String, usize)>,
}

impl Places {
    pub fn start(&mut self, file: &File) {
        let word = match file.shape.kind {
            Kind::Text => "line",
            Kind::Sheet | Kind::Typed => "row",
            Kind::Records => "record",
        };
        self.files.push((
            word,
            file.label
                .map(|name| format!(" of `{name}`"))
                .unwrap_or_default(),
        ));
        self.lines = file.lines_before;
    }

    pub fn add(&mut self, rows: &Rows) {
        let file = self.files.len() - 1;
        self.jumps.extend(
            rows.jumps
                .iter()
                .map(|&(row, line)| (self.rows + row, file, self.lines + line)),
        );
        for &(oddity, line, count) in &rows.oddities {
            match self
                .oddities
                .iter()
                .position(|(known, ..)| *known == oddity)
            {
                Some(at) => self.oddities[at].2 += count,
                None => self
                    .oddities
                    .push((oddity, self.name(file, self.lines + line), count)),
            }
        }
        self.rows += rows.count;
        self.lines += rows.lines;
    }

    /// Starts counting rows afresh, so that memory does not grow with the file.
    pub fn forget_rows(&mut self) {
        self.jumps.clear();
        self.rows = 0;
    }

    /// Such as "line 502".
    pub fn of_row(&self, row: usize) -> String {
        let jump = self.jumps[..self.jumps.partition_point(|&(first, ..)| first <= row)].last();
        jump.map(|&(first, file, line)| self.name(file, line + (row - first) as u64))
            .unwrap_or_default()
    }

    fn name(&self, file: usize, lines_before: u64) -> String {
        let (word, of_file) = &self.files[file];
        format!("{word} {}{of_file}", lines_before + 1)
    }

    pub fn notes(&self) -> impl Iterator<Item = Note> {
        const KEEP: &str = "Set `keep_remarks` to read such lines as rows.";
        self.oddities.iter().map(|(oddity, place, count)| {
            let place = if *count > 1 { format!("{place} and {} more", count - 1) } else { place.clone() };
            match oddity {
                Oddity::Short => Note::warning("short_rows", format!("There are too few cells on {place}. The columns at the end were read as missing.")),
                Oddity::Long => Note::warning("long_rows", format!(
                    "There are too many cells on {place}. The extra ones were left out, and others may be in the wrong column. If a value holds the delimiter, put it in quotes."
                )),
                Oddity::StrayQuote => Note::info("stray_quote", format!("A quote on {place} does not enclose a whole cell, so it was kept as text.")),
                Oddity::SwallowedRows => Note::warning("swallowed_rows", format!(
                    "A quoted cell on {place} runs over lines that look like rows. If its quotes are just text, set `quote` to `none`."
                )),
                Oddity::Comment => Note::info("comments", format!("The comment on {place} was passed over. {KEEP}")),
                Oddity::RepeatedHeader => Note::info("repeated_header", format!("The header comes again on {place} and was passed over. {KEEP}")),
                Oddity::Footer => Note::info("footer", format!("The remark below the table, on {place}, was passed over. {KEEP}")),
                Oddity::Total => Note::info("total_row", format!("The total on {place} was passed over. {KEEP}")),
Oddity::PerhapsTotal => Note::warning("perhaps_total", format!(
                    "The last row, on {place}, looks like a total. It was read like any other, so filter it out if it is one."
                )),
            }
        })
    }
}
