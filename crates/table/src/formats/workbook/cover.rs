//! Tells a sheet that describes the data, such as a cover or a list of contents, from the data.

use tablab_format::schema::ColumnType;

use crate::value::{infer_cell_type, is_metadata_key};

/// The rows that are looked at.
pub(super) const SAMPLE_ROWS: usize = 200;

/// No table of data is called so.
const COVER_NAMES: [&str; 19] = [
    "about",
    "codebook",
    "contents",
    "cover",
    "coverpage",
    "coversheet",
    "datadictionary",
    "deckblatt",
    "frontpage",
    "inhalt",
    "inhaltsverzeichnis",
    "instructions",
    "introduction",
    "metadata",
    "readme",
    "sommaire",
    "tableofcontents",
    "titlepage",
    "toc",
];
/// A sheet that is named by these words alone is a cover unless it holds numbers or dates.
const COVER_WORDS: [&str; 21] = [
    "about",
    "contents",
    "cover",
    "definitions",
    "description",
    "dictionary",
    "documentation",
    "glossary",
    "index",
    "info",
    "information",
    "intro",
    "key",
    "legend",
    "metadata",
    "note",
    "notes",
    "overview",
    "structure",
    "summary",
    "variables",
];

/// These may stand beside them. `Customer info` is a table.
const FILLER_WORDS: [&str; 14] = [
    "", "and", "column", "data", "dataset", "file", "general", "of", "page", "sheet", "table",
    "the", "this", "variable",
];

/// `rows` are the sheet's first that are not blank. `sheets` are the names of all sheets.
pub(super) fn is_cover(name: &str, rows: &[Vec<String>], sheets: &[String]) -> bool {
    let lower = name.to_lowercase();
    let words: Vec<&str> = lower.split(|c: char| !c.is_alphabetic()).collect();
    let is_short = rows.len() < SAMPLE_ROWS;
    let has_values = has_values(rows);
    if COVER_NAMES.contains(&words.concat().as_str()) {
        return is_short || !has_values;
    }
    let count_rows = |test: &dyn Fn(&[&String]) -> bool| {
        let passes = |row: &&Vec<String>| test(&filled(row).collect::<Vec<_>>());
        rows.iter().filter(passes).count()
    };
    let keys = count_rows(&|cells| matches!(cells, [key] | [key, _] if is_metadata_key(key)));
    let lone = count_rows(&|cells| cells.len() == 1);
    let links = count_rows(&|cells| {
        cells
            .iter()
            .any(|&cell| cell != name && sheets.contains(cell))
    });
    let is_list_of_keys = keys > 1 && (keys + lone) * 2 > rows.len();
    let is_cover_word = |word: &&str| COVER_WORDS.contains(word);
    let is_named = words.iter().any(is_cover_word)
        && words
            .iter()
            .all(|word| is_cover_word(word) || FILLER_WORDS.contains(word));
    let is_contents = links > 1 && links < sheets.len() && (links + lone + 1) >= rows.len();
    is_short
        && (is_list_of_keys || !has_values && (is_named || is_contents || lone * 2 > rows.len()))
}

/// Whether a sheet lists the columns of a later one, as a codebook does.
pub(super) fn lists_columns(rows: &[Vec<String>], later: &[Vec<String>]) -> bool {
    let Some(names) = later.iter().find(|row| filled(row).count() > 1) else {
        return false;
    };
    let is_listed = |name: &&String| {
        rows.iter()
            .skip(1)
            .any(|row| filled(row).take(2).any(|cell| cell == *name))
    };
    let listed = filled(names).take(SAMPLE_ROWS).filter(is_listed).count();
    listed > 1 && listed * 3 >= rows.len().saturating_sub(1) * 2
}

pub(super) fn is_word_list(rows: &[Vec<String>]) -> bool {
    rows.len() < SAMPLE_ROWS && !has_values(rows)
}

fn filled(row: &[String]) -> impl Iterator<Item = &String> {
    row.iter().filter(|cell| !cell.is_empty())
}

/// Whether a column of the lower rows holds numbers or dates, and does not just count 1, 2, 3.
fn has_values(rows: &[Vec<String>]) -> bool {
    let lower = &rows[rows.len() / 3..];
    let width = lower.iter().map(Vec::len).max().unwrap_or(0);
    (0..width).any(|at| {
        let cells = || lower.iter().filter_map(|row| row.get(at));
        let kinds: Vec<ColumnType> = cells().filter_map(|cell| infer_cell_type(cell)).collect();
        let values = kinds
            .iter()
            .filter(|&&kind| kind != ColumnType::Category)
            .count();
        let numbers: Vec<u32> = cells().filter_map(|cell| cell.parse().ok()).collect();
        let is_counter = numbers.len() == values
            && numbers
                .first()
                .is_some_and(|&first| first as usize <= rows.len())
            && numbers.is_sorted_by(|a, b| a.checked_add(1) == Some(*b));
        values > 1 && values * 3 >= kinds.len() * 2 && !is_counter
    })
}
