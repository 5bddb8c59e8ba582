use tablab_format::figure::{Annotation, Plot};
use tablab_format::metric::Metric;
use tablab_table::{Column, Table};

use super::*;

fn numbers(values: &[f64]) -> Column {
    Column::from_numbers(values.iter().copied().map(Some))
}

fn texts(values: &str) -> Column {
    Column::from_texts(values.split(' ').map(Some))
}

fn table(columns: Vec<(&str, Column)>) -> Table {
    let named = |(name, column): (&str, Column)| (name.to_owned(), column);
    Table::new(columns.into_iter().map(named).collect()).unwrap()
}

fn churn() -> (Table, Vec<String>) {
    let yes = [0.9, 0.2, 0.6, 0.1, 0.7, 0.4];
    let table = table(vec![
        ("row", numbers(&[1.0, 2.0, 3.0, 4.0, 5.0, 6.0])),
        ("fold", texts("1 1 2 2 test test")),
        ("actual", texts("yes yes no no yes no")),
        ("predicted", texts("yes no yes no yes no")),
        ("p_no", numbers(&yes.map(|p| 1.0 - p))),
        ("p_yes", numbers(&yes)),
        ("error", texts("a a a b c b")),
    ]);
    (table, vec!["no".into(), "yes".into()])
}

#[test]
fn wrong_classes_come_first_and_a_column_of_the_same_name_gives_way() {
    let (table, classes) = churn();
    let held_out = HeldOutTable::new(&table, &classes, None).unwrap();
    let sorted = held_out.worst_first().unwrap();
    assert_eq!(sorted.names()[4], "error");
    assert_eq!(sorted.names()[7], "input_error");
    let order = (0..6).map(|row| sorted.columns()[0].number_at(row).unwrap());
    assert_eq!(Vec::from_iter(order)[..4], [2.0, 3.0, 6.0, 5.0]);
    assert_eq!(sorted.columns()[4].number_at(0), Some(0.8));
}

#[test]
fn a_cell_and_a_pair_select_their_rows() {
    let (table, classes) = churn();
    let held_out = HeldOutTable::new(&table, &classes, Some("yes")).unwrap();
    let missed = select(&held_out, &HeldOutChart::Confusion, 1, 0).unwrap();
    assert_eq!(missed.rows, [1]);
    assert_eq!(missed.description, "Actually yes, predicted no");
    let first_pair = select(&held_out, &HeldOutChart::ConfusedPairs, 0, 0).unwrap();
    assert_eq!(first_pair.rows, [2]);
    assert!(select(&held_out, &HeldOutChart::Confusion, 2, 0).is_err());
}

#[test]
fn a_group_without_positives_has_no_recall() {
    let (table, classes) = churn();
    let held_out = HeldOutTable::new(&table, &classes, Some("yes")).unwrap();
    let chart = HeldOutChart::ByGroup {
        column: "error".into(),
        metric: Metric::Recall,
    };
    let drawn = draw(&held_out, "churn", &chart).unwrap();
    let Plot::Bars { labels, series, .. } = &drawn.chart.figure.plot else {
        unreachable!()
    };
    assert_eq!(labels, &["a", "b", "c"]);
    assert_eq!(series[0].values, [Some(0.5), None, Some(1.0)]);
    let [Annotation::Intervals { ends, .. }] = &drawn.chart.annotations[..] else {
        unreachable!()
    };
    // statsmodels: proportion_confint(1, 2, method="wilson").
    assert!((ends[0].unwrap().0 - 0.094_531).abs() < 1e-5);
    assert_eq!(ends[1], None);
    assert_eq!(select(&held_out, &chart, 0, 1).unwrap().rows, [3, 5]);
}

fn prices(rows: usize) -> Table {
    let values =
        |value: fn(f64) -> f64| numbers(&Vec::from_iter((0..rows).map(|x| value(x as f64))));
    table(vec![
        ("row", values(|row| row + 1.0)),
        ("fold", values(|_| 1.0)),
        ("actual", values(|row| 2.0 * row)),
        ("predicted", values(|row| row)),
        ("day", values(|row| row % 2.0)),
    ])
}

#[test]
fn a_sampled_scatter_keeps_the_worst_rows_and_each_dot_finds_its_own() {
    let table = prices(5000);
    let table = HeldOutTable::new(&table, &[], None).unwrap();
    let table = table.worst_first().unwrap();
    let held_out = HeldOutTable::new(&table, &[], None).unwrap();
    let chart = HeldOutChart::ActualAgainstPredicted;
    let Plot::Points { series, .. } = draw(&held_out, "y", &chart).unwrap().chart.figure.plot
    else {
        unreachable!()
    };
    assert_eq!(series[0].points.len(), 2000);
    assert_eq!(series[0].points[19], (4980.0, 9960.0));
    let rows = select(&held_out, &chart, 0, 1234).unwrap().rows;
    assert_eq!(
        held_out.predicted[rows[0] as usize],
        series[0].points[1234].0
    );
}

#[test]
fn lines_over_time_are_the_means_of_both() {
    let table = prices(4);
    let held_out = HeldOutTable::new(&table, &[], None).unwrap();
    let chart = HeldOutChart::OverTime {
        column: "day".into(),
    };
    let Plot::Points { series, .. } = draw(&held_out, "y", &chart).unwrap().chart.figure.plot
    else {
        unreachable!()
    };
    assert_eq!(series[0].points, [(0.0, 2.0), (1.0, 4.0)]);
    assert_eq!(series[1].name, "predicted");
    assert_eq!(series[1].points, [(0.0, 1.0), (1.0, 2.0)]);
}
