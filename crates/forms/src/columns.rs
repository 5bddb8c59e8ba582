//! What the forms offer and suggest, given a table's columns.

use tablab_format::recipe::{Action, ChartKind, Step};
use tablab_format::schema::{ColumnSummary, ColumnType};

/// The columns that the step after `steps` can use. A derived column has a summary only if it is in
/// `cleaned`.
pub fn available_after<'a>(
    raw: &'a [ColumnSummary],
    steps: &[Step],
    cleaned: &'a [ColumnSummary],
) -> Vec<(String, Option<&'a ColumnSummary>)> {
    let same = |a: &str, b: &str| a.trim().to_lowercase() == b.trim().to_lowercase();
    let mut columns: Vec<_> = raw
        .iter()
        .map(|column| (column.name.clone(), Some(column)))
        .collect();
    for step in steps.iter().filter(|step| !step.off) {
        match &step.action {
            Action::Drop(names) => {
                columns.retain(|(name, _)| !names.iter().any(|dropped| same(dropped, name)))
            }
            Action::Derive { name, .. } => {
                columns.retain(|(known, _)| !same(known, name));
                columns.push((
                    name.clone(),
                    cleaned.iter().find(|column| same(&column.name, name)),
                ));
            }
            Action::Filter(_) | Action::Distinct => {}
        }
    }
    columns
}

/// The chart that suits these columns.
pub fn default_chart(x: &ColumnSummary, y: Option<&ColumnSummary>, rows: usize) -> ChartKind {
    let is_grouping =
        |column: &ColumnSummary| column.kind == ColumnType::Category || column.distinct <= 10;
    match y {
        None if is_grouping(x) => ChartKind::Bar,
        None => ChartKind::Histogram,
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
    fn a_step_sees_what_the_steps_before_it_leave() {
        let raw = [column("a", Number, 5), column("b", Number, 5)];
        let steps = [
            Action::Derive {
                name: "c".into(),
                sql: "a".into(),
            }
            .into(),
            Action::Drop(vec!["A".into()]).into(),
            Step {
                action: Action::Drop(vec!["b".into()]),
                off: true,
            },
        ];
        assert_eq!(
            available_after(&raw, &steps, &[]),
            [("b".to_owned(), Some(&raw[1])), ("c".to_owned(), None)]
        );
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
