//! Maps each row to its file and line, and gathers the anomalies.

use tablab_format::note::Note;

use super::anomaly::RowAnomaly;
use super::file::FileReader;
use super::rows::ParsedChunk;
use crate::formats::FormatKind;

#[derive(Default)]
pub(super) struct LineIndex {
    pub rows: usize,
    /// The lines read of the present file.
    lines: u64,
    /// For each file, the word for one of its lines and what follows the number.
    files: Vec<(&'static str, String)>,
    /// A row, its file and its line. The rows after it follow line by line, up to the next entry.
    jumps: Vec<(usize, usize, u64)>,
    anomalies: Vec<(RowAnomaly, String, usize)>,
}

impl LineIndex {
    pub fn start(&mut self, file: &FileReader) {
        let word = match file.mapping.kind {
            FormatKind::Text => "line",
            FormatKind::Sheet | FormatKind::Typed => "row",
            FormatKind::Records => "record",
        };
        self.files.push((
            word,
            file.label
                .map(|name| format!(" of `{name}`"))
                .unwrap_or_default(),
        ));
        self.lines = file.lines_before;
    }

    pub fn add(&mut self, rows: &ParsedChunk) {
        let file = self.files.len() - 1;
        self.jumps.extend(
            rows.jumps
                .iter()
                .map(|&(row, line)| (self.rows + row, file, self.lines + line)),
        );
        for &(anomaly, line, count) in &rows.anomalies {
            match self
                .anomalies
                .iter()
                .position(|(known, ..)| *known == anomaly)
            {
                Some(at) => self.anomalies[at].2 += count,
                None => self
                    .anomalies
                    .push((anomaly, self.name(file, self.lines + line), count)),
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
        self.anomalies
            .iter()
            .map(|(anomaly, place, count)| match count {
                1 => anomaly.note(place),
                _ => anomaly.note(&format!("{place} and {} more", count - 1)),
            })
    }
}
