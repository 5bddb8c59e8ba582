use tablab_format::figure::Plot;
use tablab_format::recipe::ChartKind::*;
use tablab_table::{Column, MemorySource};

use super::*;

const SALES: &str = "city,kind,price,size\nb,x,1,10\na,x,2,20\na,y,4,40\nc,y,,5\na,x,3,30\n";

fn table(csv: &str) -> tablab_table::Table {
    let file = MemorySource {
        name: "t.csv".into(),
        bytes: csv.into(),
    };
    tablab_table::read(&[&file], &Default::default())
        .unwrap()
        .table
}

fn view(chart: ChartKind, x: &str, y: &str) -> View {
    let field = |name: &str| (!name.is_empty()).then(|| name.to_owned());
    View {
        chart,
        x: field(x),
        y: field(y),
        ..View::default()
    }
}

fn drawn(view: &View) -> Figure {
    draw(&table(SALES), view).unwrap()
}

fn heights(figure: &Figure) -> (Vec<&str>, Vec<Vec<Option<f64>>>) {
    let Plot::Bars { labels, series, .. } = &figure.plot else {
        unreachable!()
    };
    (
        labels.iter().map(String::as_str).collect(),
        series.iter().map(|one| one.values.clone()).collect(),
    )
}

#[test]
fn bars_count_or_average_and_say_which() {
    assert_eq!(
        heights(&drawn(&view(Bar, "city", ""))),
        (
            vec!["a", "b", "c"],
            vec![vec![Some(3.), Some(1.), Some(1.)]]
        )
    );
    let means = drawn(&view(Bar, "CITY", "price"));
    assert_eq!(heights(&means).1, [[Some(3.0), Some(1.0), None]]);
    assert_eq!(
        (&*means.title, &*means.caption),
        (
            "Mean price by city",
            "Leaves out 1 row with a missing value."
        )
    );
    let split = heights(&drawn(&view(Bar, "city", "kind"))).1;
    assert_eq!(
        split,
        [
            [Some(2.0), Some(1.0), Some(0.0)],
            [Some(1.0), Some(0.0), Some(1.0)]
        ]
    );
}

#[test]
fn a_query_chooses_the_columns_and_their_order() {
    let sql = "SELECT city, SUM(size) AS total FROM data GROUP BY city ORDER BY total".into();
    let figure = drawn(&View {
        sql,
        ..view(Bar, "", "")
    });
    assert_eq!(
        heights(&figure),
        (
            vec!["c", "b", "a"],
            vec![vec![Some(5.0), Some(10.0), Some(90.0)]]
        )
    );
    assert_eq!(figure.y.title, "total");
}

#[test]
fn a_pie_sums_and_a_line_runs_in_order() {
    assert_eq!(
        drawn(&view(Pie, "kind", "size")).plot,
        Plot::Pie(vec![("x".into(), 60.0), ("y".into(), 45.0)])
    );
    let Plot::Points { series, .. } = drawn(&view(Line, "price", "size")).plot else {
        unreachable!()
    };
    assert_eq!(
        series[0].points,
        [(1.0, 10.0), (2.0, 20.0), (3.0, 30.0), (4.0, 40.0)]
    );
}

#[test]
fn a_histogram_counts_every_value_once() {
    let Plot::Histogram { edges, series } = drawn(&View {
        bins: Some(3),
        ..view(Histogram, "price", "")
    })
    .plot
    else {
        unreachable!()
    };
    assert_eq!(
        (edges.len(), &series[0].values),
        (4, &vec![Some(1.0), Some(1.0), Some(2.0)])
    );
}

#[test]
fn boxes_have_numpys_quartiles() {
    let figure = draw(&table("v\n1\n2\n3\n4\n5\n100\n"), &view(Box, "v", "")).unwrap();
    let Plot::Boxes(boxes) = figure.plot else {
        unreachable!()
    };
    assert_eq!(
        (boxes[0].quartiles, boxes[0].whiskers),
        ([2.25, 3.5, 4.75], (1.0, 5.0))
    );
    assert_eq!(boxes[0].outliers, [100.0]);
}

#[test]
fn correlations_use_the_rows_that_have_both() {
    let figure = draw(
        &table("a,b,c\n1,2,7\n2,1,7\n3,4,7\n,9,7\n4,3,7\n"),
        &view(Correlation, "", ""),
    )
    .unwrap();
    let Plot::Matrix { values, .. } = figure.plot else {
        unreachable!()
    };
    assert!((values[0][1].unwrap() - 0.6).abs() < 1e-12);
    assert_eq!(values[2][0], None);
}

#[test]
fn a_large_scatter_is_a_stated_sample_that_a_cycle_does_not_bias() {
    let numbers = |value: fn(u32) -> u32| {
        Column::from_numbers((0..12_000).map(|row| Some(value(row).into())))
    };
    let table = tablab_table::Table::new(vec![
        ("x".into(), numbers(|row| row)),
        ("y".into(), numbers(|row| row % 2)),
    ]);
    let figure = draw(&table.unwrap(), &view(Scatter, "x", "y")).unwrap();
    assert_eq!(figure.caption, "A sample of 3,000 of 12,000 rows.");
    let Plot::Points { series, .. } = figure.plot else {
        unreachable!()
    };
    let odd = series[0]
        .points
        .iter()
        .filter(|point| point.1 == 1.0)
        .count();
    assert!(
        series[0].points.len() == scatter::MAX_DOTS && (1350..1650).contains(&odd),
        "{odd}"
    );
}

#[test]
fn a_wrong_column_is_named() {
    let error = |view| draw(&table(SALES), &view).unwrap_err().message;
    assert!(error(view(Bar, "pryce", "")).contains("`price`"));
    assert!(error(view(Line, "price", "city")).contains("`city` holds categories"));
}

#[test]
fn awkward_columns_give_a_figure_that_survives_json_or_a_message() {
    let many = (0..3000)
        .map(|row| format!("{row},t{row},2020-01-{:02}\n", row % 28 + 1))
        .collect::<String>();
    let tables = [
        "a,b,c\n1,,x\n1,,x\n",
        "a,b,c\n1e308,5e-324,\n-1e308,0,x\n1e308,0,y\n",
        &format!("a,b,c\n{many}"),
    ];
    for table in tables.map(table) {
        for chart in [
            Table,
            Bar,
            Line,
            Area,
            Pie,
            Histogram,
            Box,
            Scatter,
            Correlation,
            Pca,
        ] {
            for (x, y) in ["a", "b", "c"]
                .into_iter()
                .flat_map(|x| ["", "a", "b", "c"].map(|y| (x, y)))
            {
                let figure = draw(
                    &table,
                    &View {
                        colour: Some("a".into()),
                        ..view(chart, x, y)
                    },
                );
                let text = format!("{figure:?}");
                assert!(
                    !text.contains("NaN") && !text.contains("inf"),
                    "{chart:?} of {x} and {y}: {text}"
                );
            }
        }
    }
}
