use tablab_format::learner::Learner;
use tablab_format::recipe::{Action, Experiment, Recipe, Step, Task};
use tablab_forms::bins::Bins;
use tablab_forms::imputation::{self, Imputation};
use tablab_forms::retarget::retarget;
use tablab_forms::{columns, experiments, steps};

fn suggested(target: &str, task: Task) -> Vec<Experiment> {
    let new = |learner: Learner| {
        Experiment::new(&format!("{target}-{}", learner.name()), target, learner)
    };
    Learner::defaults(task).map(new).into()
}

fn churn() -> Recipe {
    let json = r#"{
        "format": "tablab-recipe", "version": 1,
        "features": ["age", "bill", "sex"],
        "experiments": [
            {"name": "left-logistic", "target": "left", "learner": "logistic", "threshold": 0.3},
            {"name": "small", "target": "left", "learner": "tree", "params": {"max_depth": 2},
             "features": ["age", "bill"], "metric": "f1", "preprocess": {"impute": "median"}}
        ]}"#;
    Recipe::from_json(json).unwrap()
}

fn derive(name: &str, sql: &str) -> Step {
    let name = name.to_owned();
    let sql = sql.to_owned();
    Action::Derive { name, sql }.into()
}

#[test]
fn a_new_target_of_the_same_task_keeps_all_but_the_threshold() {
    let mut recipe = churn();
    let message = retarget(&mut recipe, suggested("sex", Task::Classification)).unwrap();
    let expected = Experiment {
        target: "sex".into(),
        ..churn().experiments[1].clone()
    };
    assert_eq!(recipe.experiments[1], expected);
    assert_eq!(recipe.features, churn().features);
    assert!(
        message.contains("Not kept in sex-logistic: its threshold."),
        "{message}"
    );
}

#[test]
fn a_target_of_another_task_says_what_it_could_not_keep() {
    let mut recipe = churn();
    let message = retarget(&mut recipe, suggested("bill", Task::Regression)).unwrap();
    let [linear, tree] = &recipe.experiments[..] else {
        unreachable!()
    };
    assert_eq!(
        (&*linear.name, linear.learner),
        ("bill-linear", Learner::Linear)
    );
    assert_eq!(tree.params, churn().experiments[1].params);
    assert_eq!(tree.features, Some(vec!["age".into()]));
    assert!(
        message.contains("Not kept in small: its metric."),
        "{message}"
    );
}

#[test]
fn a_fill_waits_for_the_experiments_and_reaches_later_ones() {
    let mut recipe = Recipe::default();
    imputation::set(&mut recipe, Some(Imputation::Median));
    let mut recipe = Recipe::from_json(&recipe.to_json()).unwrap();
    assert!(recipe.steps.iter().all(|step| step.off));
    assert_eq!(imputation::common(&recipe), Some(Imputation::Median));

    retarget(&mut recipe, suggested("left", Task::Classification));
    experiments::add(&mut recipe, Learner::Tree);
    experiments::add(&mut recipe, Learner::Pca);
    assert_eq!((recipe.steps.len(), recipe.experiments.len()), (0, 5));
    for experiment in &recipe.experiments {
        assert_eq!(experiment.preprocess("impute"), Some(&"median".into()));
    }
}

#[test]
fn the_two_steps_of_a_renaming_stay_together() {
    let mut recipe = churn();
    steps::rename(&mut recipe, "left", "churn");
    assert_eq!(
        experiments::common_target(&recipe).as_deref(),
        Some("churn")
    );
    steps::replace(&mut recipe.steps, 0, derive("churn", "`age`"));
    assert_eq!(recipe.steps[1].action, Action::Drop(vec!["age".into()]));
    // This name replaces the column, which must then not be dropped.
    steps::replace(&mut recipe.steps, 0, derive("Age", "`age`"));
    assert_eq!(recipe.steps[1].action, Action::Drop(Vec::new()));
    steps::remove(&mut recipe.steps, 0);
    assert!(recipe.steps.is_empty());
}

#[test]
fn a_name_follows_its_column_until_the_user_chooses_one() {
    let bins = |column| Bins::for_range(column, 0.0, 8.0).to_sql();
    for (before, after) in [("age_bin", "bill_bin"), ("mine", "mine")] {
        let mut action = derive(before, &bins("age")).action;
        steps::set_sql(&mut action, bins("bill"), &[]);
        assert_eq!(action, derive(after, &bins("bill")).action);
    }
}

#[test]
fn a_logarithm_and_its_source_give_each_other_away() {
    let steps = [
        derive("log_bill", "LN(`bill`)"),
        derive("age", "COALESCE(`age`, 0)"),
    ];
    let related =
        |target, other: &str| steps::related_to(&steps, target, vec!["age".into(), other.into()]);
    assert_eq!(related("log_bill", "bill"), ["bill"]);
    assert_eq!(related("bill", "log_bill"), ["log_bill"]);
    assert_eq!(
        steps::source_of(&steps, "log_bill"),
        Some(("bill".into(), true))
    );
}

#[test]
fn the_weakest_are_among_the_ticked() {
    let information = [("a", 0.3), ("b", -0.01), ("c", 0.1), ("d", 0.0)];
    let information = information.map(|(name, nats)| (name.to_owned(), nats));
    let ticked = ["a", "c", "d"].map(str::to_owned);
    assert_eq!(columns::weakest(&ticked, &information, 2), ["d", "c"]);
}

#[test]
fn a_stored_recipe_opens_in_its_forms() {
    let json = include_str!("../../../../tests/fixtures/v2-forms/recipe.json");
    let recipe = Recipe::from_json(json).unwrap();
    assert_eq!(imputation::common(&recipe), Some(Imputation::Median));
    assert!(
        recipe.steps[..2]
            .iter()
            .all(|step| steps::words(&step.action).is_some())
    );
    assert!(recipe.views[0].has_ranks());
    assert!(recipe.views[1].is_rate());
    assert!(!recipe.to_json().contains("size"));
    assert_eq!(Recipe::from_json(&recipe.to_json()).unwrap(), recipe);
}
