//! New rows that are not quite like the training rows.

use tablab_engine::ScoreOptions;
use tablab_format::metric::Metric;
use tablab_format::scoring::ScoreSummary;

use super::*;

/// Each row's prediction and note, and the summary.
fn score(ran: &FinishedRun, text: &str) -> (Vec<(String, String)>, ScoreSummary) {
    let file = MemorySource {
        name: "new.csv".to_owned(),
        bytes: text.into(),
    };
    let mut rows = Vec::new();
    let mut keep = |table: tablab_table::Table| {
        let cell = |name: &str, row| {
            let column = &table.columns()[table.find(name).unwrap()];
            column.text_at(row).unwrap_or_default().into_owned()
        };
        rows.extend((0..table.rows()).map(|row| (cell("prediction", row), cell("note", row))));
        Ok(())
    };
    let data = Default::default();
    let options = ScoreOptions::default();
    let summary = tablab_engine::score(&[&ran.scorer()], &[&file], &data, &options, &mut keep);
    (rows, summary.unwrap())
}

fn said<'a>(summary: &'a ScoreSummary, code: &str) -> &'a str {
    let note = summary.notes.iter().find(|note| note.code == code);
    note.map_or("", |note| &note.message)
}

fn shops() -> Vec<u8> {
    csv(&records(180, |index, _| {
        let member = ["True", "False"][index % 2];
        let shop = ["1", "2", "x", "a", "A"][index % 5];
        json!({ "member": member, "shop": shop, "y": 75 * (index % 2) + 9 * (index % 5) })
    }))
}

#[test]
fn a_level_respelt_is_the_same_level_unless_training_told_them_apart() {
    let ran = run(&shops(), &one(json!({ "learner": "linear" })));
    let (rows, _) = score(
        &ran,
        "member,shop\nTrue,1\nTRUE,1.0\ntrue,01\nTrue,a\nTrue,A\nTrue,X\n",
    );
    assert!(rows[1] == rows[0] && rows[2] == rows[0]);
    let number = |row: usize| rows[row].0.parse::<f64>().unwrap();
    assert!((number(4) - number(3) - 9.0).abs() < 1e-6);
    assert!((number(5) - 18.0).abs() < 1e-6);
    assert!(rows.iter().all(|(_, note)| note.is_empty()));
}

#[test]
fn a_step_sees_a_level_as_it_was_spelt_in_training() {
    let recipe = recipe(json!({
        "steps": [{ "derive": "is_member", "as": "IF(member = 'True', 1, 0)" }],
        "experiments": [{ "learner": "linear", "features": ["is_member"] }],
    }));
    let (rows, _) = score(&run(&shops(), &recipe), "member\nTrue\nTRUE\nFalse\n");
    assert!(rows[1] == rows[0] && rows[2] != rows[0]);
}

#[test]
fn a_number_far_outside_training_is_noted_and_a_training_outlier_is_not() {
    let rows = records(6000, |index, [a, b, ..]| {
        let income = if index == 4321 { 1e6 } else { a };
        json!({ "height": 1.0 + b, "income": income, "y": a + b })
    });
    let recipe = recipe(json!({ "split": { "train": 1 }, "experiments": [{ "learner": "tree" }] }));
    let text = "height,income\n1.75,1000000\n2.02,0.5\n175,0.5\n-999,0.5\n";
    let (rows, summary) = score(&run(&csv(&rows), &recipe), text);
    let is_noted = |(_, note): &(String, String)| note.starts_with("height is far outside");
    assert_eq!(
        Vec::from_iter(rows.iter().map(is_noted)),
        [false, false, true, true]
    );
    assert_eq!(rows[0].1, "");
    assert!(said(&summary, "far_outside").starts_with("In 2 rows, `height`"));
}

fn yes_or_no() -> FinishedRun {
    let rows = records(
        100,
        |_, [a, ..]| json!({ "x": a, "y": if a > 0.5 { "yes" } else { "no" } }),
    );
    run(&csv(&rows), &one(json!({ "learner": "logistic" })))
}

#[test]
fn labels_that_the_model_never_saw_are_counted_and_respelt_ones_are_scored() {
    let (_, summary) = score(&yes_or_no(), "x,y\n0.9,YES\n0.1,no\n0.1,maybe\n0.2,maybe\n");
    let message = said(&summary, "unseen_class");
    assert!(
        message.starts_with("In 2 rows") && message.contains("`maybe`"),
        "{message}"
    );
    let evaluation = &summary.quality[0].all;
    assert_eq!(
        (evaluation.rows, evaluation.metrics[&Metric::Accuracy]),
        (2, 1.0)
    );
}
