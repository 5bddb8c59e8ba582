//! The words with which a preamble or a cover sheet describes a table.

const KEYS: [&str; 40] = [
    "author",
    "contact",
    "copyright",
    "coverage",
    "created",
    "data extracted",
    "data set",
    "data source",
    "dataset",
    "description",
    "downloaded",
    "exported",
    "extracted",
    "frequency",
    "generated",
    "last update",
    "last updated",
    "licence",
    "license",
    "note",
    "notes",
    "prepared",
    "publication",
    "published",
    "publisher",
    "quelle",
    "release",
    "released",
    "report",
    "source",
    "sources",
    "subject",
    "survey",
    "table",
    "time frequency",
    "title",
    "unit",
    "units",
    "updated",
    "version",
];

/// Such as `Source`, `Last Updated Date` or any word before a colon.
pub(crate) fn is_metadata_key(cell: &str) -> bool {
    let opens = |key: &&str| {
        cell.split_at_checked(key.len())
            .is_some_and(|(start, rest)| {
                let is_numbered = rest.contains(|c: char| c.is_ascii_digit());
                start.eq_ignore_ascii_case(key)
                    && (rest.is_empty() || rest.starts_with(' ') && !is_numbered)
            })
    };
    cell.len() > 1 && cell.ends_with(':') || KEYS.iter().any(opens)
}
