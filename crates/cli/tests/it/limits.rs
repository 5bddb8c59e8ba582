//! Input past a limit is refused with the limit's number, under a cap on memory and processor time.

use serde_json::{Value, json};

use super::*;

#[track_caller]
fn assert_refused(folder: &Folder, arguments: &str, says: &str) {
    assert_exit(
        &folder.after(
            "ulimit -v 1000000; ulimit -t 30",
            &format!("{arguments} --threads 2"),
        ),
        1,
        says,
    );
}

#[test]
fn too_much_training() {
    let folder = Folder::new();
    let many = Vec::from_iter((1..=90).map(|value| value.to_string())).join(",");
    for (flags, says) in [
        ("--param trees=1000000000", "limit of 10000"),
        ("--param max_depth=101", "limit of 100"),
        ("--param max_leaves=5000", "limit of 4096"),
        ("--param max_bins=256", "limit of 255"),
        ("--folds 1000000", "limit of 100"),
        (
            &format!(
                "--param trees={many} --param max_depth={many} --param min_leaf={many} --param \
                 l2={many}"
            ),
            "limit of 10000 fits",
        ),
    ] {
        assert_refused(
            &folder,
            &format!("train penguins.csv --target species --learner boosting {flags}"),
            says,
        );
    }
}

#[test]
fn too_many_classes_or_experiments() {
    let folder = Folder::new();
    folder.write(
        "ids.csv",
        &format!(
            "a,y\n{}",
            String::from_iter((0..50_000).map(|row| format!("{},c{row}\n", row % 7)))
        ),
    );
    assert_refused(&folder, "train ids.csv --target y", "limit of 500");
    let experiments =
        Value::from_iter((0..501).map(
            |index| json!({ "name": format!("m{index}"), "target": "sex", "learner": "tree" }),
        ));
    folder.write(
        "r.json",
        &json!({ "format": "tablab-recipe", "version": 1, "experiments": experiments }).to_string(),
    );
    assert_refused(&folder, "run r.json --data penguins.csv", "limit of 500");
}

#[test]
fn a_model_too_large_to_train_or_to_open() {
    let folder = Folder::new();
    let row = |row: u64| format!("{},c{}\n", row * row % 99_991, row % 400);
    folder.write(
        "noise.csv",
        &format!("a,y\n{}", String::from_iter((0..8000).map(row))),
    );
    assert_refused(
        &folder,
        "train noise.csv --target y --learner forest --param trees=10000 --folds 0",
        "limit of 40000000",
    );
    fs::File::create(folder.0.path().join("huge.model.json"))
        .unwrap()
        .set_len(5_000_000_000)
        .unwrap();
    assert_refused(
        &folder,
        "score huge.model.json penguins.csv",
        "limit of 500",
    );
}

#[test]
fn levels_past_the_limit_count_as_unseen() {
    let folder = Folder::new();
    let row = |row: u64| format!("l{},{}\n", row % 12_000, row % 2);
    folder.write(
        "levels.csv",
        &format!("a,y\n{}", String::from_iter((0..48_000).map(row))),
    );
    let output = folder.after(
        "ulimit -v 1000000",
        "train levels.csv --target y --learner logistic --folds 0 --threads 2",
    );
    assert_exit(&output, 0, "limit of 10000");
}

#[test]
fn a_damaged_tree_is_an_error_not_a_loop() {
    let folder = Folder::new();
    folder.succeed("train penguins.csv --target species --learner tree --out .");
    for (array, value, says) in [
        ("left", 0, "cycle"),
        ("right", -1000, "does not exist"),
        ("feature", 99, "does not exist"),
    ] {
        let mut model: Value =
            serde_json::from_str(&folder.read("species-tree.model.json")).unwrap();
        model["predictor"]["forest"][0][array][0] = json!(value);
        folder.write("damaged.model.json", &model.to_string());
        assert_refused(&folder, "score damaged.model.json penguins.csv", says);
    }
}
