use tablab_format::figure::{Annotation, Plot};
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
    let by_kind = View {
        colour: Some("kind".into()),
        ..view(Bar, "city", "")
    };
    let split = heights(&drawn(&by_kind)).1;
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

#[test]
fn two_outcomes_are_a_rate_with_statsmodels_wilson_interval() {
    for (yes, no) in [("1", "0"), ("Yes", "No")] {
        let csv = format!("g,y\na,{yes}\na,{no}\na,{yes}\nb,{no}\nb,{no}\nb,\n");
        let mut rate = view(Bar, "g", "y");
        if yes == "Yes" {
            let counts = draw(&table(&csv), &rate).unwrap();
            assert_eq!(counts.title, "Rows by g and y");
            rate.set_rate(true);
        }
        let drawn = draw_annotated(&table(&csv), &rate).unwrap();
        assert_eq!(drawn.figure.title, format!("Rate of y = {yes} by g"));
        assert_eq!(heights(&drawn.figure).1, [[Some(2.0 / 3.0), Some(0.0)]]);
        let [Annotation::Intervals { ends, .. }] = &drawn.annotations[..] else {
            unreachable!()
        };
        let found = ends.iter().flatten().flat_map(|&(low, high)| [low, high]);
        let expected = [0.207_659_600_802, 0.938_508_055_280, 0.0, 0.657_619_772_493];
        assert!(
            found.zip(expected).all(|(a, b)| (a - b).abs() < 1e-9),
            "{ends:?}"
        );
    }
}

#[test]
fn bins_and_months_come_in_their_own_order() {
    let csv = "bin,month\n10 and over,Mar\n10 and over,Mar\nunder -5,Jan\n-5 to 10,Feb\n";
    let bins = ["under -5", "-5 to 10", "10 and over"];
    let by_query = View {
        sql: "SELECT bin, COUNT(*) AS n FROM data GROUP BY bin".into(),
        ..view(Bar, "bin", "n")
    };
    for (view, expected) in [
        (view(Bar, "bin", ""), bins),
        (by_query, bins),
        (view(Bar, "month", ""), ["Jan", "Feb", "Mar"]),
    ] {
        assert_eq!(heights(&draw(&table(csv), &view).unwrap()).0, expected);
    }
}

#[test]
fn dates_are_binned_by_the_calendar() {
    // Every hour from 1969-12-31 to 1970-04-30.
    let hours = (-24..120 * 24).map(|hour| Some(hour * 3_600_000_000));
    let table = tablab_table::Table::default().with_column("t", Column::from_datetimes(hours));
    let months = View {
        bins: Some(6),
        ..view(Histogram, "t", "")
    };
    let Plot::Histogram { series, .. } = draw(&table, &months).unwrap().plot else {
        unreachable!()
    };
    assert_eq!(
        series[0].values,
        [1, 31, 28, 31, 30].map(|days| Some(f64::from(days * 24)))
    );
    let weeks = draw(&table, &view(Bar, "t", "")).unwrap();
    assert_eq!(heights(&weeks).0[..2], ["1969-12-29", "1970-01-05"]);
    let days = draw(&table, &view(Line, "t", "")).unwrap();
    assert_eq!(days.caption, "Each point is six hours.");
}

#[test]
fn a_colour_splits_boxes_and_a_mark_gives_its_rows() {
    let with_colour = |chart| View {
        colour: Some("kind".into()),
        ..view(chart, "city", "price")
    };
    let Plot::Boxes(boxes) = drawn(&with_colour(Box)).plot else {
        unreachable!()
    };
    assert_eq!(
        Vec::from_iter(boxes.iter().map(|own| &own.label)),
        ["a, x", "a, y", "b, x"]
    );
    for (chart, mark, expected) in [
        (Box, (0, 0), vec![2.0, 5.0]),
        (Bar, (1, 0), vec![3.0]),
        (Scatter, (0, 2), vec![5.0]),
    ] {
        let rows = rows_of_mark(&table(SALES), &with_colour(chart), mark).unwrap();
        let numbers = (0..rows.rows()).filter_map(|row| rows.columns()[0].number_at(row));
        assert_eq!(Vec::from_iter(numbers), expected, "{chart:?}");
    }
}

#[test]
fn rank_correlation_is_that_of_pandas_with_ties_and_missing_values() {
    let mut ranked = view(Correlation, "", "");
    ranked.set_ranks(true);
    let csv = "a,b\n1,3\n2,1\n2,4\n,2\n5,\n9,100\n4,4\n";
    let Plot::Matrix { values, .. } = draw(&table(csv), &ranked).unwrap().plot else {
        unreachable!()
    };
    assert!((values[0][1].unwrap() - 0.763_157_89).abs() < 1e-8);
}

#[test]
fn a_wide_correlation_matrix_keeps_the_target_and_what_goes_with_it() {
    let mut wide = tablab_table::Table::default();
    for (index, step) in (2..31).chain([1, 1]).enumerate() {
        let values = (0..101).map(|row| Some(f64::from(row * step % 101)));
        wide = wide.with_column(format!("c{index}"), Column::from_numbers(values));
    }
    for (chosen, expected) in [("c29", ["c29", "c30"]), ("", ["c30", "c29"])] {
        let figure = draw(&wide, &view(Correlation, "", chosen)).unwrap();
        let Plot::Matrix { rows, .. } = figure.plot else {
            unreachable!()
        };
        assert_eq!(
            (rows.len(), &rows[..2]),
            (25, &expected.map(String::from)[..])
        );
    }
}
