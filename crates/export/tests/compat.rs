//! A program written for version 0.1 still compiles and works.
#![allow(deprecated)]

use tablab_export::Cleaning::Distinct;
use tablab_export::{Analysis, Planned, sklearn_script, spark_script};
use tablab_format::metric::Metric;
use tablab_format::recipe::Recipe;
use tablab_format::schema::{ColumnSpec, ColumnType};

const RECIPE: &str = r#"{
    "format": "tablab-recipe",
    "version": 1,
    "experiments": [{"name": "near", "target": "y", "learner": "knn", "params": {"k": 3}}]
}"#;

#[test]
fn the_old_names_write_both_scripts() {
    let recipe = Recipe::from_json(RECIPE).unwrap();
    let planned = Planned {
        experiment: &recipe.experiments[0],
        target: ("y".into(), ColumnType::Number),
        classes: Vec::new(),
        positive: None,
        class_weights: None,
        metric: Metric::Rmse,
        features: vec![("x".into(), ColumnType::Number, None)],
        candidates: Vec::new(),
    };
    let analysis = Analysis {
        recipe: &recipe,
        layout: &Default::default(),
        columns: &["x", "y"].map(|name| ColumnSpec::new(name, ColumnType::Number)),
        steps: vec![Distinct],
        rows_read: 10,
        rows_kept: 9,
        group: None,
        time: None,
        experiments: vec![planned],
    };

    let sklearn = sklearn_script(&analysis).unwrap();
    assert!(sklearn.contains("data.drop_duplicates()"));
    assert!(sklearn.contains("KNeighborsRegressor(n_neighbors=3"));
    let spark = spark_script(&analysis).unwrap();
    assert!(spark.contains("Spark ML has no nearest neighbours."));
}
