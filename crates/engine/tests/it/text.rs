//! Columns that are read as words.

use tablab_format::explain::TellingWords;
use tablab_format::learner::Learner;
use tablab_format::metric::Metric;
use tablab_format::recipe::Task;

use super::*;

struct Language {
    good: [&'static str; 2],
    bad: [&'static str; 2],
    filler: [&'static str; 6],
    space: &'static str,
}

const ENGLISH: Language = Language {
    good: ["lovely", "superb"],
    bad: ["awful", "broken"],
    filler: ["the", "phone", "came", "today", "and", "works"],
    space: " ",
};

const CHINESE: Language = Language {
    good: ["满意", "喜欢"],
    bad: ["失望", "糟糕"],
    filler: ["手机", "今天", "收到", "包装", "这个", "感觉"],
    space: "",
};

/// One word of seven tells the label. Every tenth review is missing.
fn reviews(language: &Language, is_number: bool) -> Vec<Record> {
    records(400, |index, [label, which, place, rest]| {
        let is_good = label < 0.5;
        let digit = |at: i32| (rest * 6f64.powi(at)) as usize % 6;
        let mut words = Vec::from_iter((1..=6).map(|at| language.filler[digit(at)]));
        let telling = if is_good { language.good } else { language.bad };
        words.insert((place * 7.0) as usize, telling[(which * 2.0) as usize]);
        let label = if is_good { "good" } else { "bad" };
        json!({
            "review": (index % 10 > 0).then(|| words.join(language.space)),
            "y": if is_number { json!(f64::from(is_good) + 0.1 * which) } else { json!(label) },
        })
    })
}

fn with_text(learner: Learner, rows: &[Record]) -> FinishedRun {
    let experiment = json!({ "learner": learner, "preprocess": { "text": ["REVIEW"] } });
    run(
        &csv(rows),
        &recipe(json!({ "split": { "folds": 0 }, "experiments": [experiment] })),
    )
}

fn words_of(ran: &FinishedRun, row: Option<usize>) -> TellingWords {
    let scorer = ran.scorer();
    let experiment = &ran.recipe.experiments[0];
    let explain = |control: &Control| {
        tablab_engine::explain_words(
            &ran.prepared,
            &ran.recipe,
            experiment,
            &scorer,
            row,
            control,
        )
    };
    with_control(|_, _| {}, explain).unwrap().remove(0)
}

#[test]
fn every_learner_learns_from_words_and_scores_a_row_alone_as_among_others() {
    let tasks = [Task::Classification, Task::Regression];
    for (learner, task) in Learner::ALL
        .into_iter()
        .flat_map(|own| tasks.map(|task| (own, task)))
    {
        if !learner.suits(task) {
            continue;
        }
        let rows = reviews(&ENGLISH, task == Task::Regression);
        let ran = with_text(learner, &rows);
        let (metric, floor) = match task {
            Task::Classification => (Metric::Auc, 0.93),
            Task::Regression => (Metric::R2, 0.5),
        };
        assert!(
            ran.first().test[&metric] > floor,
            "{learner:?}: {:?}",
            ran.first().test
        );
        let scorer = ran.scorer();
        let together = scorer.score_records(&rows[..12]).unwrap();
        for (row, together) in rows.chunks(1).zip(together) {
            assert_eq!(together.note, "", "{learner:?}");
            assert_eq!(scorer.score_records(row).unwrap(), [together]);
        }
    }
}

#[test]
fn the_telling_words_are_listed_and_marked_with_or_without_spaces() {
    for (language, learner) in [
        (ENGLISH, Learner::Logistic),
        (CHINESE, Learner::Logistic),
        (ENGLISH, Learner::Auto),
    ] {
        let rows = reviews(&language, false);
        let words = words_of(&with_text(learner, &rows), Some(1));
        for (list, mut expected) in words.lists.iter().zip([language.bad, language.good]) {
            let mut found = [0, 1].map(|at| list.words[at].0.as_str());
            found.sort_unstable();
            expected.sort_unstable();
            assert_eq!(found, expected, "{}", list.title);
        }
        let pieces = words.marked.pieces;
        let whole = String::from_iter(pieces.iter().map(|(piece, _)| piece.as_str()));
        assert_eq!(json!(whole), rows[1]["review"]);
        let strongest = pieces.iter().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap();
        let mut telling = language.good.iter().chain(&language.bad);
        assert!(
            telling.any(|word| word.contains(&strongest.0)),
            "{strongest:?}"
        );
    }
}

#[test]
fn a_model_holds_no_word_of_the_test_rows_and_no_single_row_s_text() {
    let mut rows = reviews(&ENGLISH, false);
    for (index, row) in rows.iter_mut().enumerate() {
        let more = if index < 300 {
            format!("n{index}")
        } else {
            "zebra".to_owned()
        };
        row["review"] = json!(format!(
            "{} {more}",
            row["review"].as_str().unwrap_or("none")
        ));
        row.insert("order".to_owned(), json!(index));
    }
    let experiment =
        json!({ "learner": "auto", "features": ["review"], "params": { "effort": 1 } });
    let split = json!({ "time": "order", "folds": 0 });
    let ran = run(
        &csv(&rows),
        &recipe(json!({ "split": split, "experiments": [experiment] })),
    );
    assert!(ran.models[0].contains(" lovely ") && !ran.models[0].contains("zeb"));
    let is_held = |row: &Record| ran.models[0].contains(row["review"].as_str().unwrap());
    assert!(!rows.iter().any(is_held));
}

#[test]
fn auto_finds_text_unless_the_list_is_given_and_other_learners_do_not() {
    let file = csv(&reviews(&CHINESE, false));
    let auto = json!({ "learner": "auto", "params": { "effort": 1 } });
    let ran = run(&file, &one(auto));
    assert_eq!(ran.first().params["preprocess.text"], json!(["review"]));
    assert!(ran.first().test[&Metric::Auc] > 0.95);
    let experiment = &ran.recipe.experiments[0];
    assert_eq!(
        tablab_engine::free_text_columns(&ran.prepared, &ran.recipe, experiment),
        ["review"]
    );

    let file = csv(&reviews(&ENGLISH, false));
    for refused in [
        json!({ "learner": "auto", "preprocess": { "text": [] } }),
        json!({ "learner": "logistic" }),
    ] {
        let message = &run(&file, &one(refused)).report.failures[0].message;
        assert!(message.contains("read a text as words"), "{message}");
    }
}

#[test]
fn job_titles_that_training_never_saw_gain_from_their_words() {
    let file = csv(&records(900, |_, [rank, trade, place, noise]| {
        let rank = (rank * 3.0) as usize;
        let title = ["junior", "senior", "chief"][rank];
        let title = format!(
            "{title} t{} of d{}",
            (trade * 15.0) as u32,
            (place * 10.0) as u32
        );
        json!({ "title": title, "y": rank as f64 + 0.2 * noise })
    }));
    let r2 = |preprocess: Value| {
        let experiment =
            json!({ "learner": "auto", "params": { "effort": 1 }, "preprocess": preprocess });
        let recipe = recipe(json!({ "split": { "folds": 0 }, "experiments": [experiment] }));
        run(&file, &recipe).first().test[&Metric::R2]
    };
    assert!(r2(json!({})) > 0.97 && r2(json!({ "text": [] })) < 0.85);
}

#[test]
fn a_wrong_text_column_is_named_and_one_that_is_left_out_is_passed_over() {
    let mut rows = reviews(&ENGLISH, false);
    for (index, row) in rows.iter_mut().enumerate() {
        row.insert("stars".to_owned(), json!(index % 5));
    }
    let ran = |steps: Value, mut experiment: Value| {
        experiment["learner"] = json!("logistic");
        run(
            &csv(&rows),
            &recipe(json!({ "steps": steps, "experiments": [experiment] })),
        )
    };
    for (experiment, cause) in [
        (json!({ "preprocess": { "text": ["reviw"] } }), "`review`"),
        (
            json!({ "preprocess": { "text": ["stars"] } }),
            "which is a number",
        ),
        (
            json!({ "preprocess": { "text": [3] } }),
            "a list of columns",
        ),
        (
            json!({ "preprocess": { "text": "review" }, "inference": true }),
            "no standard errors",
        ),
        (
            json!({ "preprocess": { "text": "review", "interactions": [["review", "stars"]] } }),
            "no interaction",
        ),
    ] {
        let failures = ran(json!([]), experiment).report.failures;
        let message = &failures.first().expect(cause).message;
        assert!(message.contains(cause), "{message}");
    }
    let named = json!({ "preprocess": { "text": ["review"] } });
    assert_eq!(
        ran(json!([{ "drop": ["review"] }]), named.clone())
            .first()
            .features,
        ["stars"]
    );
    let mut unticked = named;
    unticked["features"] = json!(["stars"]);
    let ran = ran(json!([]), unticked);
    assert!(
        ran.first()
            .notes
            .iter()
            .any(|note| note.code == "text_unused")
    );
}

#[test]
fn text_goes_with_every_other_key_of_preprocess_and_with_no_target() {
    let mut rows = reviews(&ENGLISH, false);
    for (index, row) in rows.iter_mut().enumerate() {
        row.insert(
            "stars".to_owned(),
            json!((index % 7 > 0).then_some(index % 5)),
        );
        row.insert("shop".to_owned(), json!(format!("s{}", index % 3)));
    }
    for (learner, mut preprocess) in [
        ("logistic", json!({ "select": 1 })),
        ("logistic", json!({ "pca": 12 })),
        (
            "logistic",
            json!({ "degree": 2, "interactions": "all", "scale": "quantile" }),
        ),
        (
            "naive_bayes",
            json!({ "impute": "most_frequent", "missing_indicator": true }),
        ),
        ("svm", json!({ "categories": "target", "scale": "min_max" })),
        (
            "tree",
            json!({ "categories": "one_hot", "impute": "drop_rows" }),
        ),
        ("auto", json!({ "pca": 12 })),
    ] {
        preprocess["text"] = json!(["review"]);
        let experiment = json!({ "learner": learner, "preprocess": preprocess });
        let ran = run(
            &csv(&rows),
            &recipe(json!({ "split": { "folds": 0 }, "experiments": [experiment] })),
        );
        assert!(
            ran.first().test[&Metric::Auc] > 0.9,
            "{learner} {preprocess}"
        );
        assert_eq!(ran.scorer().score_records(&rows).unwrap().len(), rows.len());
    }
    let clusters = json!({ "learner": "kmeans", "target": "", "features": ["review"], "preprocess": { "text": "review" } });
    let ran = run(&csv(&rows), &one(clusters));
    assert_eq!(ran.scorer().score_records(&rows).unwrap().len(), rows.len());
}

/// In a file that is sorted by its target, the digits of an ID would give that away.
#[test]
fn an_id_with_words_in_it_is_no_text() {
    let file = csv(&records(300, |index, [a, ..]| {
        let batch = format!("Sample of batch {index}");
        json!({ "batch": batch, "who": format!("Patient {index}"), "a": a, "y": index < 150 })
    }));
    let ran = run(
        &file,
        &one(json!({ "learner": "auto", "params": { "effort": 1 } })),
    );
    assert_eq!(ran.first().features, ["a"]);
}
