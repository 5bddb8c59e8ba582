//! What the forms offer and suggest, given a table's columns.

use tablab_format::recipe::ChartKind;
use tablab_format::schema::{ColumnSummary, ColumnType};
use tablab_format::short_sort::ShortSort;

/// Whether it holds just 0 and 1, or two levels.
pub fn has_two_outcomes(column: &ColumnSummary) -> bool {
    let is_binary =
        column.kind == ColumnType::Number && column.min.zip(column.max) == Some((0.0, 1.0));
    column.distinct == 2 && (is_binary || column.kind == ColumnType::Category)
}

/// The `count` of `names` that have the least `information`.
pub fn weakest(names: &[String], information: &[(String, f64)], count: usize) -> Vec<String> {
    let mut known = Vec::from_iter(information.iter().filter(|(name, _)| names.contains(name)));
    known.sort_short_by(|a, b| a.1.total_cmp(&b.1));
    let weakest = known.into_iter().take(count);
    weakest.map(|(name, _)| name.clone()).collect()
}

/// The chart that suits these columns.
pub fn default_chart(x: &ColumnSummary, y: Option<&ColumnSummary>, rows: usize) -> ChartKind {
    let is_grouping =
        |column: &ColumnSummary| column.kind == ColumnType::Category || column.distinct <= 10;
    match y {
        None if is_grouping(x) => ChartKind::Bar,
        None => ChartKind::Histogram,
        Some(y) if has_two_outcomes(y) => ChartKind::Bar,
        Some(y) if y.kind == ColumnType::Category => {
            if is_grouping(x) {
                ChartKind::Bar
            } else {
                ChartKind::Box
            }
        }
        Some(_) if x.kind == ColumnType::Datetime => ChartKind::Line,
        // A query has summarised the rows already.
        Some(_) if is_grouping(x) && rows <= x.distinct + 1 => ChartKind::Bar,
        Some(_) if is_grouping(x) => ChartKind::Box,
        Some(_) => ChartKind::Scatter,
    }
}

/// `wanted`, or that with the first number that makes it new.
pub fn unused_name(wanted: &str, taken: &[String]) -> String {
    let numbered = (2..).map(|number| format!("{wanted}_{number}"));
    let mut names = [wanted.to_owned()].into_iter().chain(numbered);
    names
        .find(|name| !taken.iter().any(|other| other.eq_ignore_ascii_case(name)))
        .unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use ColumnType::*;

    use super::*;

    fn column(name: &str, kind: ColumnType, distinct: usize) -> ColumnSummary {
        ColumnSummary {
            name: name.into(),
            kind,
            missing: 0,
            min: None,
            max: None,
            mean: None,
            distinct,
            histogram: Vec::new(),
            levels: Vec::new(),
        }
    }

    #[test]
    fn charts_fit_their_columns() {
        let kind = column("", Category, 3);
        let size = column("", Number, 200);
        let day = column("", Datetime, 200);
        assert_eq!(default_chart(&kind, None, 500), ChartKind::Bar);
        assert_eq!(default_chart(&size, None, 500), ChartKind::Histogram);
        assert_eq!(default_chart(&kind, Some(&size), 500), ChartKind::Box);
        assert_eq!(default_chart(&kind, Some(&size), 3), ChartKind::Bar);
        assert_eq!(default_chart(&day, Some(&size), 500), ChartKind::Line);
        assert_eq!(default_chart(&size, Some(&size), 500), ChartKind::Scatter);
    }

    #[test]
    fn a_new_name_is_unused() {
        assert_eq!(
            unused_name("tree", &["Tree".into(), "tree_2".into()]),
            "tree_3"
        );
    }
}
