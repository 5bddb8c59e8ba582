use tablab_format::schema::ColumnType;
use tablab_forms::formula::{Formula, SlotKind, TEMPLATES};
use tablab_forms::recode::Recode;
use tablab_forms::summary::{Across, Group, STATISTICS, Summary};
use tablab_forms::table_part::PartChoices;
use tablab_table::{Column, Table, summarise_column};

const TEXT: &str = "na`me {0}";

fn people() -> Table {
    let names = [
        Some("Lee, Dr. Ann, Jr."),
        Some("O'Neil"),
        None,
        Some("Roy, Ms. B"),
    ];
    let bins = ["10 and over", "under 5", "5 to 10", "under 5"];
    let days = [0, 45, 45, 400].map(|day| Some(day * 86_400_000_000));
    Table::default()
        .with_column(TEXT, Column::from_texts(names))
        .with_column(
            "n",
            Column::from_numbers([Some(100.0), Some(0.0), None, Some(4.0)]),
        )
        .with_column("bin", Column::from_texts(bins.map(Some)))
        .with_column("day", Column::from_datetimes(days))
}

/// Cells have `|` between them, and rows `;`. A missing value is `-`.
fn run(sql: &str) -> String {
    let (table, _) = tablab_sql::query(&people(), sql).unwrap();
    let row = |row| {
        let cells = table.columns().iter().map(|column| column.text_at(row));
        Vec::from_iter(cells.map(|cell| cell.unwrap_or("-".into()))).join("|")
    };
    Vec::from_iter((0..table.rows()).map(row)).join(";")
}

fn evaluate(expression: &str) -> String {
    run(&format!("SELECT {expression} FROM data"))
}

#[test]
fn every_formula_runs_and_reads_back() {
    for template in TEMPLATES {
        let column = match template.slots[0].kind {
            SlotKind::Column(Some(ColumnType::Number)) => "n",
            SlotKind::Column(Some(ColumnType::Datetime)) => "day",
            _ => TEXT,
        };
        let formula = Formula::new(template, column);
        assert_eq!(
            Formula::from_sql(&formula.to_sql()).as_ref(),
            Some(&formula)
        );
        // None of these names is a number.
        if template.label != "The text as a number" {
            assert!(
                !run(&formula.preview_sql()).is_empty(),
                "{}",
                template.label
            );
        }
    }
    assert_eq!(Formula::from_sql("LN(`n`) + 1"), None);
}

#[test]
fn formulas_give_the_right_values() {
    let cases: [(&str, &[&str], &str); 11] = [
        ("The text between two marks", &[TEXT, ",", "."], "Dr;-;-;Ms"),
        (
            "The text between two marks",
            &[TEXT, ", ", "Jr"],
            "Dr. Ann,;-;-;Ms. B",
        ),
        (
            "The text after a mark",
            &[TEXT, ","],
            "Dr. Ann, Jr.;-;-;Ms. B",
        ),
        (
            "The text before a mark",
            &[TEXT, "'"],
            "Lee, Dr. Ann, Jr.;O;-;Roy, Ms. B",
        ),
        ("One part, split at a mark", &[TEXT, " ", "3"], "Ann,;-;-;B"),
        ("A number", &["n", "-1"], "100;0;-1;4"),
        ("Logarithm to base 10", &["n"], "2;-;-;0.6020599913279624"),
        ("Subtract a number", &["n", "-1"], "101;1;-;5"),
        ("Divide by a column", &["n", "n"], "1;-;-;1"),
        ("Month, by name", &["day"], "Jan;Feb;Feb;Feb"),
        ("Day of the week", &["day"], "Thu;Sun;Sun;Fri"),
    ];
    for (label, values, expected) in cases {
        let formula = Formula {
            template: TEMPLATES.iter().find(|own| own.label == label).unwrap(),
            values: values.iter().map(ToString::to_string).collect(),
        };
        assert_eq!(evaluate(&formula.to_sql()), expected, "{label}");
        assert_eq!(Formula::from_sql(&formula.to_sql()), Some(formula));
    }
}

#[test]
fn recoding_keeps_missing_values_and_merges_by_the_new_names() {
    let check = |recode: &Recode, expected: &str| {
        let sql = recode.to_sql();
        assert_eq!(evaluate(&sql), expected);
        assert_eq!(Recode::from_sql(&sql).map(|own| own.to_sql()), Some(sql));
    };
    let mut recode = Recode::new("n", true);
    check(&recode, "100;0;-;4");
    assert_eq!(run(&recode.counts_sql()), "0|1;100|1;4|1");
    recode.set_level("0", "it's low");
    recode.set_level("4", "it's low");
    check(&recode, "100;it's low;-;it's low");
    let counts = ["0", "100", "4"].map(|level| (level.to_owned(), 1));
    recode.merge_rare(&counts, 2, "Other");
    check(&recode, "Other;it's low;-;it's low");
    recode.set_level("100", "");
    check(&recode, "100;it's low;-;it's low");
    assert_eq!(recode.new_level("unseen"), "Other");
}

fn by_bin() -> Summary {
    let column = summarise_column("bin", &people().columns()[2]);
    Summary {
        groups: vec![Group::new(&column)],
        ..Summary::default()
    }
}

#[test]
fn a_summary_has_its_statistics_and_its_bins_in_order() {
    let summary = Summary {
        column: Some("n".into()),
        statistics: STATISTICS.map(|(label, ..)| label.to_owned()).into(),
        ..by_bin()
    };
    assert_eq!(
        run(&summary.to_sql()),
        "under 5|2|2|2|2.8284271247461903|0|1|2|3|4|4;5 to 10|1|0|-|-|-|-|-|-|-|-;\
         10 and over|1|1|100|-|100|100|100|100|100|100"
    );
    assert_eq!(Summary::from_sql(&summary.to_sql()), Some(summary));
    let bare = Summary::default();
    assert_eq!(Summary::from_sql(&bare.to_sql()), Some(bare));
    assert_eq!(Summary::from_sql("SELECT `n` FROM data"), None);
}

#[test]
fn a_cross_table_counts_missing_values_too() {
    let levels = [Some("100"), None, Some("4"), Some("0")].map(|own| own.map(str::to_owned));
    let mut across = Across::new("n", true, levels.into());
    for expected in [
        "under 5|1|1|0|0|2;5 to 10|0|0|0|1|1;10 and over|0|0|1|0|1",
        "under 5|50|50|0|0|2;5 to 10|0|0|0|100|1;10 and over|0|0|100|0|1",
    ] {
        let summary = Summary {
            across: Some(across.clone()),
            ..by_bin()
        };
        assert_eq!(run(&summary.to_sql()), expected);
        assert_eq!(Summary::from_sql(&summary.to_sql()), Some(summary));
        across.as_percentages = true;
    }
    assert_eq!(
        run(&Across::levels_sql("bin")),
        "under 5;10 and over;5 to 10"
    );
}

#[test]
fn a_download_can_sort_by_a_column_that_it_leaves_out() {
    let names = ["id", "prediction", "p"].map(str::to_owned);
    let mut choices = PartChoices {
        left_out: vec!["p".into()],
        sort_by: Some("p".into()),
        ..PartChoices::default()
    };
    choices.set_new_name("prediction", "id".into());
    assert!(choices.part(&names).unwrap_err().contains("called id"));
    choices.set_new_name("prediction", "left".into());
    let part = choices.part(&names).unwrap();
    assert_eq!(part.columns, [(0, "id".into()), (1, "left".into())]);
    assert_eq!(
        part.sort.map(|sort| (sort.column, sort.descending)),
        Some((2, true))
    );
}
