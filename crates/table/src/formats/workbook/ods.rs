//! What the library does not tell of an OpenDocument file, from its `content.xml`.

use calamine::Data;

use super::MAX_ROWS;
use crate::formats::MergedRange;

/// A count such as `number-rows-repeated`, which is 1 if absent.
fn repeats(tag: &str, attribute: &str) -> f64 {
    let digits = tag
        .split_once(attribute)
        .and_then(|(_, rest)| rest.split(['"', '\'']).nth(1));
    digits
        .and_then(|digits| digits.parse().ok())
        .unwrap_or(1.0f64)
        .clamp(1.0, MAX_ROWS.into())
}

fn name_of(tag: &str) -> &str {
    tag.split([' ', '\t', '\r', '\n', '>', '/'])
        .next()
        .unwrap_or_default()
}

/// The memory that an OpenDocument file's sheets will take once their repeated rows and cells are
/// written out.
pub(super) fn expanded_size(xml: &str) -> u64 {
    let mut bytes = 0.0f64;
    let mut row = 0.0f64;
    let mut rows = 0.0f64;
    let mut column = 0.0f64;
    let mut copies = 0.0f64;
    let mut height = 0.0f64;
    let mut width = 0.0f64;

    for tag in xml.split('<') {
        match name_of(tag) {
            "table:table" => {
                bytes += height * width * size_of::<Data>() as f64;
                row = 0.0;
                height = 0.0;
                width = 0.0;
            }
            "table:table-row" => {
                rows = repeats(tag, "number-rows-repeated");
                row += rows;
                column = 0.0;
            }
            "table:table-cell" | "table:covered-table-cell" => {
                let columns = repeats(tag, "number-columns-repeated");
                column += columns;
                copies = 0.0;
                if tag.contains("value") || tag.contains("formula") {
                    height = row;
                    width = width.max(column);
                    copies = rows * columns;
                }
            }
            _ => {}
        }
        bytes += (copies - 1.0).max(0.0) * tag.len() as f64;
    }
    (bytes + height * width * size_of::<Data>() as f64) as u64
}

/// The merged cells of each sheet.
pub(super) fn merged_ranges(xml: &str) -> Vec<Vec<MergedRange>> {
    let mut sheets: Vec<Vec<MergedRange>> = Vec::new();
    if !xml.contains("-spanned") {
        return sheets;
    }
    let mut row = 0u32;
    let mut next_row = 0u32;
    let mut column = 0u32;
    for tag in xml.split('<') {
        let count = |attribute| (repeats(tag, attribute) as u32).max(1);
        match name_of(tag) {
            "table:table" => {
                sheets.push(Vec::new());
                next_row = 0;
            }
            "table:table-row" => {
                row = next_row;
                next_row = row.saturating_add(count("number-rows-repeated"));
                column = 0;
            }
            "table:table-cell" | "table:covered-table-cell" => {
                let range = MergedRange {
                    top: row,
                    left: column,
                    bottom: row.saturating_add(count("number-rows-spanned") - 1),
                    right: column.saturating_add(count("number-columns-spanned") - 1),
                };
                if let Some(sheet) = sheets.last_mut()
                    && (range.bottom > row || range.right > column)
                {
                    sheet.push(range);
                }
                column = column.saturating_add(count("number-columns-repeated"));
            }
            _ => {}
        }
    }
    sheets
}
