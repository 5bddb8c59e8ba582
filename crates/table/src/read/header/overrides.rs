//! Tells when a recipe or a model was written for a header of one row, which then stands.

use tablab_format::recipe::DataOptions;
use tablab_format::schema::ColumnType;

use super::sample::{SampleRow, is_word};
use crate::read::infer::are_strays;
use crate::read::names::{locate, make_unique};

/// Whether more of the columns that the options or a model name are among `these` than `those`.
pub(super) fn prefers_names(
    these: &[String],
    those: &[String],
    options: &DataOptions,
    expected: &[&str],
) -> bool {
    let set = options.types.keys().chain(options.columns.keys());
    let wanted = set.map(String::as_str).chain(expected.iter().copied());
    let count = |names: &[String]| {
        let mut names = names.to_vec();
        names.resize(these.len().max(those.len()), String::new());
        let names = make_unique(&names, &mut Vec::new());
        locate(wanted.clone(), &names).iter().flatten().count()
    };
    count(these) > count(those)
}

/// Whether the options already deal with the `extra` header rows as data: `missing` lists one of
/// their cells, or `types` keeps them from making a column a category.
pub(super) fn reads_as_data(
    names: &SampleRow,
    extra: &[SampleRow],
    data_rows: usize,
    options: &DataOptions,
) -> bool {
    let marks = options.missing_marks().instead.unwrap_or_default();
    let decides_type = !are_strays(extra.len(), extra.len() + data_rows);
    let is_handled = |(at, cell): (usize, &str)| {
        let kind = options.types.get(names.cell(at));
        let is_forced = decides_type && kind.is_some_and(|&kind| kind != ColumnType::Category);
        is_word(cell) && (is_forced || marks.iter().any(|mark| mark.trim() == cell))
    };
    extra.iter().flat_map(SampleRow::entries).any(is_handled)
}
