//! `train`, `run`, `explain` and `predictions` as a user meets them.

use super::*;

#[test]
fn a_saved_recipe_gives_the_model_that_its_flags_gave() {
    let folder = Folder::new();
    let board = folder.succeed(
        "train penguins.csv --target sex --learner tree --param max_depth=1,3 --out a \
         --save-recipe r.json",
    );
    assert!(
        board.contains("max_depth=3") && board.contains("(baseline)"),
        "{board}"
    );
    folder.succeed("run r.json --out b --threads 3");
    assert_eq!(
        folder.read("a/sex-tree.model.json"),
        folder.read("b/sex-tree.model.json")
    );
}

#[test]
fn a_failing_experiment_leaves_the_others_their_files() {
    let folder = Folder::new();
    let output = folder
        .command("train penguins.csv --target species --learner linear,tree --out a")
        .output()
        .unwrap();
    assert_exit(&output, 1, "1 of 2 experiments failed");
    assert_eq!(
        folder.names_in("a"),
        ["report.json", "species-tree.model.json"]
    );
}

#[test]
fn a_note_that_experiments_share_is_said_once() {
    let folder = Folder::new();
    folder.write("tiny.csv", "a,y\n1,no\n2,yes\n3,no\n4,yes\n");
    let output = folder
        .command("train tiny.csv --target y --folds 2 --learner knn,boosting")
        .output()
        .unwrap();
    assert_exit(&output, 0, "warning: The model is no better");
    assert_eq!(
        String::from_utf8_lossy(&output.stderr)
            .matches("no better")
            .count(),
        1
    );
}

#[test]
fn every_explanation_is_printed() {
    let folder = Folder::new();
    folder.succeed(
        "train penguins.csv --target species --learner boosting --out . --save-recipe r.json",
    );
    let explain = "explain r.json species-boosting.model.json";
    for (subcommand, says) in [
        ("importance", "log_loss worse by"),
        ("dependence island", "Biscoe"),
        ("why 1 --class Gentoo", "The actual value is Adelie."),
        ("tree 2 --depth 1", "\n    yes: "),
        ("by-size", "held-out log_loss"),
        ("by-round", " 100 "),
        ("importance --json", "\"basis\""),
    ] {
        let printed = folder.succeed(&format!("{explain} {subcommand}"));
        assert!(printed.contains(says), "{printed}");
    }
    assert_exit(
        &folder
            .command(&format!("{explain} why 345"))
            .output()
            .unwrap(),
        1,
        "has 344 rows",
    );
    assert_exit(
        &folder
            .command(&format!("{explain} why 0"))
            .output()
            .unwrap(),
        2,
        "",
    );
}

#[test]
fn held_out_predictions_are_a_table_that_sql_can_read() {
    let folder = Folder::new();
    folder
        .succeed("train penguins.csv --target species --learner tree --out . --save-recipe r.json");
    let predictions = "predictions r.json species-tree.model.json";
    let csv = folder.succeed(predictions);
    let header = "row,fold,actual,predicted,p_Adelie,p_Chinstrap,p_Gentoo,species,island,";
    assert!(csv.starts_with(header), "{csv}");

    let rows: Vec<Vec<&str>> = csv
        .lines()
        .skip(1)
        .map(|line| line.split(',').collect())
        .collect();
    assert!(rows.iter().all(|row| row[2] == row[7]));
    let right = rows.iter().filter(|row| row[2] == row[3]).count();
    assert!(right * 10 > rows.len() * 8, "{right} of {}", rows.len());

    folder.succeed(&format!(
        "{predictions} --data penguins.csv --out p.parquet"
    ));
    assert_eq!(folder.succeed("sql p.parquet SELECT*FROM`data`"), csv);
}

#[test]
fn train_writes_a_penalty_to_choose_unless_one_is_given_or_there_are_no_folds() {
    let folder = Folder::new();
    let penalty = |flags: &str| {
        let train = "train penguins.csv --target body_mass_g --learner linear";
        folder.succeed(&format!("{train} --save-recipe r.json{flags}"));
        let recipe: serde_json::Value = serde_json::from_str(&folder.read("r.json")).unwrap();
        recipe["experiments"][0]["params"]["penalty"].to_string()
    };
    assert_eq!(
        ["", " --param penalty=0", " --folds 0"].map(penalty),
        ["[0,0.001,0.01,0.1,0.3,1,10]", "0", "null"]
    );
}

#[test]
fn a_feature_with_a_comma_and_a_narrow_range_has_a_label_for_each_point() {
    let folder = Folder::new();
    let row = |at: usize| format!("{},{},{at}\n", 40.7 + (at * 7 % 200) as f64 * 1e-6, at % 3);
    let rows: String = (0..200).map(row).collect();
    folder.write("map.csv", &format!("\"lat,deg\",z,y\n{rows}"));
    folder.succeed(
        "train map.csv --target y --features lat,deg --learner tree --out a --save-recipe r.json",
    );
    let table = folder.succeed("explain r.json a/y-tree.model.json dependence lat,deg");
    let labels = table
        .lines()
        .filter_map(|line| line.split_whitespace().next());
    let labels =
        std::collections::BTreeSet::from_iter(labels.filter(|label| label.starts_with("40.7")));
    assert_eq!(labels.len(), 30, "{table}");
}

#[test]
fn the_coefficient_table_is_printed_against_the_chosen_reference() {
    let printed = Folder::new().succeed(
        "train penguins.csv --target body_mass_g --features sex,flipper_length_mm --inference \
         --reference sex=male --interaction sex flipper_length_mm --train 1 --folds 0",
    );
    for words in [
        "std. error",
        "sex=female:flipper_length_mm",
        "Fitted on 333 rows; 11 dropped",
        "adjusted R²",
    ] {
        assert!(printed.contains(words), "{printed}");
    }
    assert!(!printed.contains("forest"));
}

#[test]
fn inference_refuses_the_flags_that_it_cannot_follow() {
    let folder = Folder::new();
    for (flags, cause) in [
        ("--balanced", "`class_weight`"),
        ("--preprocess text=island", "`text`"),
        ("--param penalty=1", "`penalty`"),
    ] {
        let arguments = format!("train penguins.csv --target sex --inference {flags}");
        assert_exit(&folder.command(&arguments).output().unwrap(), 1, cause);
    }
}

#[test]
fn loadings_and_clusters_need_no_target() {
    let folder = Folder::new();
    let printed = folder.succeed("train penguins.csv --learner pca");
    assert!(printed.contains("pca: Loadings") && printed.contains("PC4"));
    let printed = folder.succeed(
        "train penguins.csv --learner kmeans --param k=2,3 --compare-with species --preprocess \
         impute=drop_rows",
    );
    assert!(printed.contains("Adjusted Rand index") && printed.contains(" Gentoo "));
    let output = folder.command("train penguins.csv --learner tree").output();
    assert_exit(&output.unwrap(), 1, "`tree` needs --target");
}

#[test]
fn a_forest_prints_its_out_of_bag_score() {
    let printed = Folder::new().succeed("train penguins.csv --target sex --learner forest,tree");
    assert!(
        printed.contains("sex-forest: The out-of-bag AUC is 0.9"),
        "{printed}"
    );
    assert_eq!(printed.matches("out-of-bag").count(), 1);
}
