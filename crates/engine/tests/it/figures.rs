//! The figures of a model, against statsmodels, scikit-learn and SciPy on the penguins.

use tablab_format::figure::{AnnotatedFigure, Annotation, ModelFigure, Plot, Series};

use super::*;

const MEASURES: [&str; 3] = ["bill_length_mm", "bill_depth_mm", "flipper_length_mm"];

fn on_all_rows(experiment: Value) -> Recipe {
    recipe(json!({ "split": { "train": 1 }, "experiments": [experiment] }))
}

fn drawn(experiment: Value, wanted: ModelFigure) -> Vec<AnnotatedFigure> {
    let ran = run(&sample("penguins.csv"), &on_all_rows(experiment));
    let scorer = ran.scorer();
    let draw = |control: &Control| {
        tablab_engine::draw_model(
            &ran.prepared,
            &ran.recipe,
            ran.first(),
            &scorer,
            wanted,
            control,
        )
    };
    with_control(|_, _| {}, draw).unwrap()
}

fn fitted(file: &[u8], experiment: Value, extend: f64) -> Result<Vec<AnnotatedFigure>, String> {
    let recipe = on_all_rows(experiment);
    let prepared = prepare(file, &recipe);
    let draw = |control: &Control| tablab_engine::draw_fit(&prepared, &recipe, extend, control);
    with_control(|_, _| {}, draw).map_err(|error| error.to_string())
}

fn series(figure: &AnnotatedFigure) -> &[Series] {
    let Plot::Points { series, .. } = &figure.figure.plot else {
        panic!("not a plot of points")
    };
    series
}

fn table(figure: &AnnotatedFigure) -> Vec<Vec<String>> {
    tablab_charts::annotated_table(figure).rows
}

#[track_caller]
fn assert_near(found: &[f64], expected: &[f64]) {
    let is_near = |(a, b): (&f64, &f64)| (a - b).abs() <= 2e-4 * b.abs();
    assert!(
        found.iter().zip(expected).all(is_near),
        "{found:?} are not {expected:?}"
    );
}

fn without_target(learner: &str) -> Value {
    json!({
        "learner": learner, "target": "", "features": MEASURES,
        "preprocess": { "impute": "drop_rows" },
    })
}

#[test]
fn the_row_of_most_influence_is_that_of_statsmodels() {
    let mass = |keys: Value| {
        let mut experiment = json!({
            "learner": "linear", "target": "body_mass_g",
            "features": ["flipper_length_mm", "species"],
        });
        experiment
            .as_object_mut()
            .unwrap()
            .extend(keys.as_object().unwrap().clone());
        experiment
    };
    let sex = json!({
        "learner": "logistic", "target": "sex", "inference": true,
        "features": ["body_mass_g", "bill_depth_mm"],
    });
    let count = json!({
        "learner": "poisson", "target": "flipper_length_mm", "inference": true,
        "features": ["body_mass_g"],
    });
    let logarithm = mass(json!({ "inference": true, "preprocess": { "log_target": true } }));
    // Leverage, standardised residual and Cook's distance.
    let cases = [
        (
            mass(json!({ "inference": true })),
            "row 40",
            [0.008_992_96, 3.187_659, 0.023_052_06],
        ),
        (
            mass(json!({})),
            "row 40",
            [0.008_992_96, 3.187_659, 0.023_052_06],
        ),
        (
            logarithm,
            "row 315",
            [0.015_683_55, -3.097_224, 0.038_211_58],
        ),
        (sex, "row 115", [0.001_688_59, 17.553_68, 0.173_729_5]),
        (count, "row 170", [0.025_210_48, -0.907_948, 0.010_660_12]),
    ];
    for (experiment, row, expected) in cases {
        let leverage = drawn(experiment, ModelFigure::Residuals).pop().unwrap();
        let dots = &series(&leverage)[0];
        assert_near(
            &[dots.points[0].0, dots.points[0].1, dots.sizes[0]],
            &expected,
        );
        assert_eq!(table(&leverage)[0][3], row);
    }

    let figures = drawn(mass(json!({})), ModelFigure::Residuals);
    let (quantile, lowest) = series(&figures[1])[0].points[0];
    assert_near(&[quantile, lowest], &[-2.757_142, -2.480_561]);
    let penalised = drawn(
        mass(json!({ "params": { "penalty": 1 } })),
        ModelFigure::Residuals,
    );
    let titles = Vec::from_iter(penalised.iter().map(|own| own.figure.title.as_str()));
    assert_eq!(titles, ["Residuals", "Normal Q-Q plot"]);
}

#[test]
fn a_curve_past_the_data_has_the_bands_of_statsmodels() {
    let experiment = json!({
        "learner": "linear", "target": "body_mass_g", "features": ["flipper_length_mm"],
        "inference": true, "preprocess": { "degree": 2 },
    });
    let figure = &fitted(&sample("penguins.csv"), experiment, 0.5).unwrap()[0];
    let (x, y) = series(figure)[1].points[200];
    let mut found = vec![x, y];
    for annotation in &figure.annotations {
        if let Annotation::Band { ends, .. } = annotation {
            found.extend([ends[200].0, ends[200].1]);
        }
    }
    assert_eq!(found.len(), 6);
    assert_near(
        &found,
        &[260.5, 8842.511, 7823.504, 9861.517, 8152.656, 9532.365],
    );
    assert!(
        figure
            .figure
            .caption
            .starts_with("RMSE: training 379.61, CV 38")
    );
    assert!(
        figure
            .figure
            .caption
            .ends_with("Left out for a missing value: 2 rows.")
    );
}

#[test]
fn regions_follow_the_classes_and_a_large_table_is_sampled() {
    let row = |_, [a, b, ..]: [f64; 4]| {
        let y = if b > 0.5 { "up" } else { "down" };
        json!({ "a": a, "b": b, "same": 1, "y": y })
    };
    let file = csv(&records(5000, row));
    let tree = |features: Value| {
        fitted(
            &file,
            json!({ "learner": "tree", "features": features }),
            0.0,
        )
    };
    let figure = &tree(json!(["a", "b"])).unwrap()[0];
    let Annotation::Regions { cells, .. } = &figure.annotations[0] else {
        panic!("no regions")
    };
    let name = |&class: &usize| series(figure)[class].name.clone();
    assert!(cells[..53].concat().iter().all(|own| name(own) == "down"));
    assert!(cells[57..].concat().iter().all(|own| name(own) == "up"));
    assert!(
        figure
            .figure
            .caption
            .contains("a sample of 4,000 of 5,000 rows")
    );

    let curve = &tree(json!(["b"])).unwrap()[0];
    assert!(table(curve).last().unwrap()[3].ends_with(['0', '1']));
    assert!(
        tree(json!(["same"]))
            .unwrap_err()
            .starts_with("`same` does not vary")
    );
    assert!(
        tree(json!(["y"]))
            .unwrap_err()
            .contains("`y` is a category")
    );
}

#[test]
fn the_paths_and_training_scores_of_the_lasso_are_those_of_scikit_learn() {
    let experiment = json!({
        "learner": "linear", "target": "body_mass_g", "features": MEASURES,
        "params": { "l1_ratio": 1, "penalty": [1000, 10, 100], "tolerance": 1e-10 },
    });
    let [scores, paths] = &drawn(experiment, ModelFigure::Sweep)[..] else {
        panic!("not two")
    };
    let training = &series(scores)[1].points;
    assert!(scores.log_x && paths.log_x);
    assert_near(
        &[training[0].0, training[0].1, training[1].1],
        &[10.0, 391.7114, 405.6429],
    );
    let at = |place: usize| Vec::from_iter(series(paths).iter().map(|own| own.points[place].1));
    assert_near(&at(0), &[681.6316, 22.911_74, 15.455_75]);
    assert_near(&at(1), &[597.642, 0.0, 0.0]);
}

#[test]
fn two_swept_parameters_give_a_curve_each_and_a_heat_map() {
    let params = json!({ "max_depth": [1, 2, 3], "min_leaf": [1, 20] });
    let experiment = json!({ "learner": "tree", "target": "body_mass_g", "params": params });
    let report = run(&sample("penguins.csv"), &on_all_rows(experiment.clone()))
        .first()
        .clone();
    let figures = drawn(experiment, ModelFigure::Sweep);
    let Plot::Matrix { rows, values, .. } = &figures[2].figure.plot else {
        panic!("no heat map")
    };
    assert_eq!(rows, &["1", "2", "3"]);
    assert_eq!(
        values[2][0],
        report.candidates[4].cv.as_ref().map(|cv| cv.mean)
    );
}

#[test]
fn a_confounded_coefficient_flips_its_sign() {
    let experiment = json!({
        "learner": "linear", "target": "bill_depth_mm", "inference": true,
        "features": ["bill_length_mm", "species"],
    });
    let rows = table(&drawn(experiment, ModelFigure::TermsAlone)[0]);
    assert_eq!(
        rows[0],
        [
            "bill_length_mm",
            "−0.08502",
            "< 0.0001",
            "0.1999",
            "< 0.0001",
            "flips"
        ]
    );
}

#[test]
fn a_dendrogram_and_its_clusters_are_those_of_scipy() {
    let of = |wanted| drawn(without_target("hierarchical"), wanted);
    let dendrogram = &of(ModelFigure::Dendrogram { k: 4 })[0];
    let heights = Vec::from_iter(series(dendrogram)[0].points.iter().map(|own| own.0));
    assert_near(&heights, &[33.862_71, 18.785_83, 9.692_567]);
    assert!(
        dendrogram
            .figure
            .caption
            .contains("clusters of 157, 65, 62 and 58 rows")
    );

    let choice = of(ModelFigure::ChoiceOfK);
    let elbow = &series(&choice[0])[0].points;
    let silhouette = series(&choice[1])[0].points[1].1;
    assert_near(
        &[elbow[0].1, elbow[2].1, silhouette],
        &[342.0 * 3.0, 276.2048, 0.498_488_6],
    );

    let clusters = of(ModelFigure::Clusters);
    let second = [
        "2",
        "123",
        "flipper_length_mm, bill_length_mm",
        "bill_depth_mm",
    ];
    assert_eq!(table(&clusters[0])[1], second);
    assert_eq!(
        table(&clusters[1])[0],
        ["bill_length_mm", "−0.9158", "0.6572", "1.015"]
    );
}

#[test]
fn a_biplot_has_the_scores_and_loadings_of_scikit_learn() {
    let biplot = &drawn(without_target("pca"), ModelFigure::Biplot)[0];
    let (x, y) = series(biplot)[0].points[0];
    let Annotation::Arrow { to, label } = &biplot.annotations[1] else {
        panic!("no arrow")
    };
    assert_eq!(label, "bill_depth_mm");
    assert_near(
        &[x, y, to.0 / to.1],
        &[-1.824_041, -0.041_131_6, -0.512_465_2 / 0.752_946_3],
    );
}
