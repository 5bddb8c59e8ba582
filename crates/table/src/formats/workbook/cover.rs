//! Tells a sheet that describes the data, such as a cover or a list of contents, from the data.

use tablab_format::schema::ColumnType;

use crate::value::{infer_cell_type, is_metadata_key};

/// The rows that are looked at.
pub(super) const SAMPLE_ROWS: usize = 200;

/// A table of data is hardly ever called so.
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

/// A form has these keys beside those of a preamble.
const FORM_KEYS: [&str; 12] = [
    "approved by",
    "client",
    "company",
    "date",
    "department",
    "organisation",
    "organization",
    "owner",
    "period",
    "project",
    "reviewed by",
    "status",
];

/// With more rows than this, a header and short cells make a sheet a table of records.
const FEW_ROWS: usize = 10;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum SheetKind {
    Data,
    /// Only its name or its gaps speak against it, so it is data beside a much shorter table.
    Doubtful,
    Cover,
}

/// `rows` are the sheet's first that are not blank. `sheets` are the names of all sheets.
pub(super) fn classify(name: &str, rows: &[Vec<String>], sheets: &[String]) -> SheetKind {
    let lower = name.to_lowercase();
    let words: Vec<&str> = lower.split(|c: char| !c.is_alphabetic()).collect();
    let is_short = rows.len() < SAMPLE_ROWS;
    let value_columns = count_value_columns(rows);
    let has_values = value_columns > 0;
    let has_header = has_full_header(rows);
    let is_prose = is_prose(rows);
    let is_records = has_header && !is_prose && rows.len() > FEW_ROWS;
    if has_cover_name(name) {
        return match value_columns {
            0 => SheetKind::Cover,
            _ if !is_short => SheetKind::Data,
            _ if !is_records => SheetKind::Cover,
            1 => SheetKind::Doubtful,
            _ => SheetKind::Data,
        };
    }
    let count_rows = |test: &dyn Fn(&[&String]) -> bool| {
        let passes = |row: &&Vec<String>| test(&filled(row).collect::<Vec<_>>());
        rows.iter().filter(passes).count()
    };
    let keys = count_rows(&|cells| matches!(cells, [key] | [key, _] if is_metadata_key(key)));
    let is_form_key = |key: &str| FORM_KEYS.iter().any(|own| own.eq_ignore_ascii_case(key));
    let form_keys = count_rows(&|cells| matches!(cells, [key, _] if is_form_key(key)));
    let keys = if keys > 0 { keys + form_keys } else { 0 };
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
    let is_sparse = !has_header && lone * 2 > rows.len();
    if is_short && (is_list_of_keys || !has_values && is_contents) {
        SheetKind::Cover
    } else if !is_short || has_values || !(is_sparse || is_named && !is_records) {
        SheetKind::Data
    } else if rows.len() > FEW_ROWS * 2 && (has_header || !is_prose) {
        SheetKind::Doubtful
    } else {
        SheetKind::Cover
    }
}

fn has_cover_name(name: &str) -> bool {
    let letters = name
        .to_lowercase()
        .replace(|c: char| !c.is_alphabetic(), "");
    COVER_NAMES.contains(&letters.as_str())
}

/// Whether the first row has a word over every column.
fn has_full_header(rows: &[Vec<String>]) -> bool {
    let width = rows.iter().map(|row| filled(row).count()).max();
    let is_word = |cell: &String| infer_cell_type(cell) == Some(ColumnType::Category);
    rows.first()
        .is_some_and(|first| Some(filled(first).count()) == width && filled(first).all(is_word))
}

/// Whether most rows hold a sentence.
fn is_prose(rows: &[Vec<String>]) -> bool {
    let has_sentence = |row: &&Vec<String>| row.iter().any(|cell| cell.split(' ').count() > 3);
    rows.iter().filter(has_sentence).count() * 2 > rows.len()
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

pub(super) fn may_be_codebook(name: &str, rows: &[Vec<String>]) -> bool {
    rows.len() < SAMPLE_ROWS && (has_cover_name(name) || count_value_columns(rows) == 0)
}

fn filled(row: &[String]) -> impl Iterator<Item = &String> {
    row.iter().filter(|cell| !cell.is_empty())
}

/// The columns whose lower rows hold numbers or dates, and do not just count 1, 2, 3.
fn count_value_columns(rows: &[Vec<String>]) -> usize {
    let lower = &rows[rows.len() / 3..];
    let width = lower.iter().map(Vec::len).max().unwrap_or(0);
    let has_values = |&at: &usize| {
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
    };
    (0..width).filter(has_values).count()
}
