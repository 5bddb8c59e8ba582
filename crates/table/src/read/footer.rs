//! Finds what stands below a table and is no row of it: a total, and footnotes.

use tablab_format::schema::{ColumnType, DecimalMark};

use super::anomaly::RowAnomaly;
use super::chunk::Chunk;
use crate::record::{Cell, Record};
use crate::value::{infer_cell_type, number};

const FOOTNOTE_STARTS: [&str; 13] = [
    "source",
    "note",
    "generated",
    "exported",
    "printed",
    "copyright",
    "end of",
    "©",
    "*",
    "(",
    "+--",
    "---",
    "```",
];
const TOTALS: [&str; 9] = [
    "total",
    "totals",
    "grand total",
    "sum",
    "summe",
    "gesamt",
    "totale",
    "totaal",
    "合计",
];

/// Lines are counted within the file's last block.
#[derive(Default)]
pub(super) struct Footer {
    /// The line from which there are only remarks, such as `Source: …` or `(12 rows)`.
    footnotes_from: Option<u64>,
    /// The last row, if it calls itself a total, and how sure that is.
    pub total: Option<(u64, RowAnomaly)>,
}

impl Footer {
    pub fn of(chunk: &Chunk) -> Self {
        let mut records = chunk.block.records();
        let mut record = Record::default();
        let mut footer = Self::default();
        let mut after_blank = false;
        let mut has_rows = false;
        let mut has_gaps = false;
        let mut has_pairs = false;
        let mut total = Vec::new();
        while records.next(&mut record) {
            let mut filled = record.cells.iter().filter(|cell| !cell.is_empty());
            match (filled.next(), filled.next()) {
                _ if record.line < chunk.skip => {}
                (None, _) => after_blank = true,
                (Some(Cell::Text(text)), None)
                    if has_rows && infer_cell_type(text) == Some(ColumnType::Category) =>
                {
                    let is_remark =
                        opens_footnote(text) && (record.cells.len() == 1 || text.contains(": "));
                    let is_set_off =
                        after_blank && !has_gaps && (record.cells.len() == 1 || text.contains(' '));
                    if is_set_off || is_remark || is_rule(text) {
                        footer.footnotes_from.get_or_insert(record.line);
                    }
                }
                (Some(Cell::Text(key)), Some(Cell::Text(text)))
                    if has_rows
                        && (footer.footnotes_from.is_some() || after_blank && !has_gaps)
                        && filled.clone().next().is_none()
                        && is_legend(key, text, has_pairs, footer.footnotes_from.is_some()) =>
                {
                    footer.footnotes_from.get_or_insert(record.line);
                }
                (Some(first), _) => {
                    has_pairs |= filled.next().is_none();
                    let is_total =
                        has_rows && matches!(first, Cell::Text(text) if is_total_label(text));
                    footer = Self {
                        footnotes_from: None,
                        total: is_total.then_some((record.line, RowAnomaly::PerhapsTotal)),
                    };
                    total = if is_total { record.texts() } else { Vec::new() };
                    has_gaps |= has_rows && after_blank;
                    has_rows = true;
                    after_blank = false;
                }
            }
        }
        if let Some((line, anomaly)) = &mut footer.total
            && is_surely_total(&total, chunk, *line)
        {
            *anomaly = RowAnomaly::Total;
        }
        footer
    }

    pub fn excludes(&self, line: u64) -> Option<RowAnomaly> {
        let is_footer = self.footnotes_from.is_some_and(|start| line >= start);
        is_footer
            .then_some(RowAnomaly::Footer)
            .or((self.total == Some((line, RowAnomaly::Total))).then_some(RowAnomaly::Total))
    }
}

fn opens_footnote(text: &str) -> bool {
    FOOTNOTE_STARTS.iter().any(|opening| {
        text.get(..opening.len())
            .is_some_and(|start| start.eq_ignore_ascii_case(opening))
    })
}

/// A line such as `__________`, drawn above the footnotes.
fn is_rule(text: &str) -> bool {
    text.len() > 4 && text.bytes().all(|byte| byte == b'_')
}

/// Whether a line of two cells is a remark, such as `Source:,Census` or `p,provisional`. It takes a
/// colon to tell if the table `has_pairs`, which are rows of two cells.
fn is_legend(key: &str, text: &str, has_pairs: bool, follows_remark: bool) -> bool {
    (key.ends_with(':') || !has_pairs && (follows_remark || opens_footnote(key)))
        && infer_cell_type(text) == Some(ColumnType::Category)
}

fn is_total_label(text: &str) -> bool {
    TOTALS
        .iter()
        .any(|word| word.eq_ignore_ascii_case(text.trim_end_matches(':')))
}

/// Total is a company too. A real total holds only numbers and missing values, and adds up, which
/// can be checked only if the table is all in this block.
fn is_surely_total(cells: &[String], chunk: &Chunk, line: u64) -> bool {
    let value = |text: &str| number::parse(text)?.value(DecimalMark::Point);
    if !cells.iter().all(|cell| {
        is_total_label(cell) || infer_cell_type(cell).is_none_or(|kind| kind == ColumnType::Number)
    }) {
        return false;
    }
    let mut records = chunk.block.records();
    let mut record = Record::default();
    let mut scratch = String::new();
    let mut sums = vec![0.0; cells.len()];
    while records.next(&mut record) && record.line < line {
        for (sum, cell) in sums
            .iter_mut()
            .zip(&record.cells)
            .filter(|_| record.line >= chunk.skip)
        {
            *sum += value(cell.as_text(&mut scratch)).unwrap_or(0.0);
        }
    }
    let adds_up = |(cell, sum): (&String, f64)| {
        value(cell).is_some_and(|total| sum != 0.0 && (total - sum).abs() <= sum.abs() * 1e-4)
    };
    cells.iter().zip(sums).any(adds_up)
}
