//! Lines that are not ordinary rows, and the note on each kind.

use tablab_format::fix::Fix;
use tablab_format::note::Note;

const KEEP: &str = "Set `keep_remarks` to read such lines as rows.";

#[derive(Clone, Copy, PartialEq)]
pub(super) enum RowAnomaly {
    Short,
    Long,
    StrayQuote,
    SwallowedRows,
    Comment,
    RepeatedHeader,
    Footer,
    Total,
    PerhapsTotal,
}

impl RowAnomaly {
    /// `place` is such as "line 502 and 3 more".
    pub fn note(self, place: &str) -> Note {
        match self {
            Self::Short => Note::warning(
                "short_rows",
                format!(
                    "There are too few cells on {place}. The columns at the end were read as \
                     missing."
                ),
            ),
            Self::Long => Note::warning(
                "long_rows",
                format!(
                    "There are too many cells on {place}. The extra ones were left out, and others \
                     may be in the wrong column. If a value holds the delimiter, put it in quotes."
                ),
            ),
            Self::StrayQuote => Note::info(
                "stray_quote",
                format!(
                    "A quote on {place} does not enclose a whole cell, so it was kept as text."
                ),
            ),
            Self::SwallowedRows => Note::warning(
                "swallowed_rows",
                format!(
                    "A quoted cell on {place} runs over lines that look like rows. If its quotes \
                     are just text, set `quote` to `none`."
                ),
            ),
            Self::Comment => Note::info(
                "comments",
                format!("The comment on {place} was passed over. {KEEP}"),
            )
            .with_fix(Fix::KeepRemarks),
            Self::RepeatedHeader => Note::info(
                "repeated_header",
                format!("The header comes again on {place} and was passed over. {KEEP}"),
            )
            .with_fix(Fix::KeepRemarks),
            Self::Footer => Note::info(
                "footer",
                format!("The remark below the table, on {place}, was passed over. {KEEP}"),
            )
            .with_fix(Fix::KeepRemarks),
            Self::Total => Note::info(
                "total_row",
                format!("The total on {place} was passed over. {KEEP}"),
            )
            .with_fix(Fix::KeepRemarks),
            Self::PerhapsTotal => Note::warning(
                "perhaps_total",
                format!(
                    "The last row, on {place}, looks like a total. It was read like any other, so \
                     filter it out if it is one."
                ),
            ),
        }
    }
}
