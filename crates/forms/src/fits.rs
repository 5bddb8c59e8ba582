//! Models drawn over one or two columns, side by side, and the experiments that they stand for.

use serde_json::{Value, json};
use tablab_format::learner::Learner;
use tablab_format::recipe::{Experiment, Recipe, Task};
use tablab_format::schema::{ColumnSummary, ColumnType};

use crate::columns::unused_name;

pub const MAX_MODELS: usize = 6;

#[derive(Debug, Clone, Default, PartialEq)]
pub struct FitSetup {
    pub target: Option<String>,
    pub features: [Option<String>; 2],
    /// Only their learners and parameters count. `None` until the user changes the usual ones.
    models: Option<(FitKind, Vec<Experiment>)>,
    /// Set by a link from elsewhere, until the form has come into sight.
    pub wants_focus: bool,
}

/// The task and the number of features. Models are chosen for one, and do not suit another.
type FitKind = (Task, usize);

/// A setup whose columns are all in the table.
#[derive(Debug, Clone, PartialEq)]
pub struct Problem {
    pub task: Task,
    /// It has the target and the features.
    template: Experiment,
}

fn model(learner: Learner, params: &[(&str, u64)]) -> Experiment {
    let mut model = Experiment::new("", "", learner);
    let entries = params
        .iter()
        .map(|&(name, value)| (name.to_owned(), json!(value)));
    model.params.extend(entries);
    model
}

fn usual_models(fit_kind: FitKind) -> Vec<Experiment> {
    let [linear, ..] = Learner::defaults(fit_kind.0);
    let of_degree = |degree| model(linear, &[("preprocess.degree", degree)]);
    let neighbours = |k| model(Learner::Knn, &[("k", k)]);
    let tree = model(Learner::Tree, &[("max_depth", 3)]);
    match fit_kind {
        (Task::Regression, 1) => [1, 2, 5].map(of_degree).into(),
        (_, 1) => vec![of_degree(1), neighbours(50), tree],
        (Task::Regression, _) => vec![of_degree(1), neighbours(15), tree],
        _ => vec![
            neighbours(1),
            neighbours(15),
            tree,
            model(Learner::Svm, &[]),
        ],
    }
}

/// The learners that can be drawn with no more than sliders to set them up.
pub fn learners(task: Task) -> impl Iterator<Item = Learner> {
    let has_members =
        |own: Learner| own.member_param().is_some() || own.capabilities().chooses_members;
    let suits = move |&learner: &Learner| learner.suits(task) && !has_members(learner);
    Learner::ALL.into_iter().filter(suits)
}

impl FitSetup {
    /// `None` until a target and a feature are chosen. The target is taken as the recipe's own
    /// experiments take it.
    pub fn problem(&self, columns: &[ColumnSummary], recipe: &Recipe) -> Option<Problem> {
        let find =
            |name: &Option<String>| columns.iter().find(|own| Some(&own.name) == name.as_ref());
        let target = find(&self.target)?;
        let mut features = Vec::from_iter(self.features.iter().filter_map(find));
        features.retain(|own| own.name != target.name);
        features.dedup();
        features.first()?;
        let mut template = Experiment::new("", &target.name, Learner::GENERAL_PURPOSE);
        if let Some(other) = recipe
            .experiments
            .iter()
            .find(|own| own.target == target.name)
        {
            template.task = other.task;
            template.metric = other.metric;
            template.positive.clone_from(&other.positive);
        }
        template.features = Some(features.iter().map(|own| own.name.clone()).collect());
        if features.iter().any(|own| own.missing > 0) {
            template.set_preprocess("impute", Some(json!("drop_rows")));
        }
        let has_classes = target.kind == ColumnType::Category || target.distinct <= 2;
        let usual = if has_classes {
            Task::Classification
        } else {
            Task::Regression
        };
        Some(Problem {
            task: template.task.unwrap_or(usual),
            template,
        })
    }

    pub fn models(&self, problem: &Problem) -> Vec<Experiment> {
        match &self.models {
            Some((fit_kind, models)) if *fit_kind == problem.fit_kind() => models.clone(),
            _ => usual_models(problem.fit_kind()),
        }
    }

    pub fn set_models(&mut self, problem: &Problem, models: Vec<Experiment>) {
        self.models = Some((problem.fit_kind(), models));
    }

    /// Starts from a trained model: its target, the first number among `ranked`, and its learner
    /// beside the usual ones.
    pub fn like(
        experiment: &Experiment,
        ranked: &[String],
        columns: &[ColumnSummary],
        recipe: &Recipe,
    ) -> Self {
        let is_number = |name: &&String| {
            columns
                .iter()
                .any(|own| own.name == **name && own.kind == ColumnType::Number)
        };
        let mut numbers = ranked.iter().filter(is_number).cloned();
        let mut setup = Self {
            target: Some(experiment.target.clone()),
            features: [numbers.next(), None],
            models: None,
            wants_focus: true,
        };
        let task = setup.problem(columns, recipe).map(|own| own.task);
        if task == Some(Task::Classification) {
            setup.features[1] = numbers.find(|name| Some(name) != setup.features[0].as_ref());
        }
        if let Some(problem) = setup.problem(columns, recipe) {
            let mut models = setup.models(&problem);
            let is_new = models.iter().all(|own| own.learner != experiment.learner);
            if is_new && learners(problem.task).any(|own| own == experiment.learner) {
                models.insert(0, model(experiment.learner, &[]));
            }
            setup.set_models(&problem, models);
        }
        setup
    }
}

impl Problem {
    fn fit_kind(&self) -> FitKind {
        (self.task, self.template.features.iter().flatten().count())
    }

    /// A curve with no penalty is fitted for inference, which gives it exact bands.
    pub fn experiment(&self, model: &Experiment) -> Experiment {
        let mut experiment = self.template.clone();
        experiment.learner = model.learner;
        experiment.name = model.learner.name().to_owned();
        experiment.params.extend(model.params.clone());
        let can_infer = model.learner.capabilities().has_inference && self.fit_kind().1 == 1;
        if can_infer && model.learner_params().is_empty() {
            experiment.set_inference(true);
        }
        experiment
    }

    /// Each is named for its parameters, such as `knn-k-15`. One that is there already is skipped.
    pub fn add_to(&self, recipe: &mut Recipe, models: &[Experiment]) {
        for model in models {
            let mut new = self.experiment(model);
            let is_same = |own: &Experiment| {
                *own == Experiment {
                    name: own.name.clone(),
                    ..new.clone()
                }
            };
            if recipe.experiments.iter().any(is_same) {
                continue;
            }
            for (name, value) in &model.params {
                let key = name.rsplit('.').next().unwrap_or(name);
                new.name += &match value {
                    Value::Array(_) => format!("-best-{key}"),
                    Value::String(choice) => format!("-{choice}"),
                    number => format!("-{key}-{number}"),
                };
            }
            let taken = Vec::from_iter(recipe.experiments.iter().map(|own| own.name.clone()));
            new.name = unused_name(&new.name, &taken);
            recipe.experiments.push(new);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn column(name: &str, kind: ColumnType, missing: usize) -> ColumnSummary {
        ColumnSummary {
            name: name.to_owned(),
            kind,
            missing,
            min: None,
            max: None,
            mean: None,
            distinct: 9,
            histogram: Vec::new(),
            levels: Vec::new(),
        }
    }

    #[test]
    fn the_models_follow_the_task_and_become_experiments_once() {
        let columns = [
            column("y", ColumnType::Number, 0),
            column("x", ColumnType::Number, 2),
            column("kind", ColumnType::Category, 0),
        ];
        let named = |name: &str| Some(name.to_owned());
        let mut recipe = Recipe::default();
        let mut setup = FitSetup {
            target: named("y"),
            ..FitSetup::default()
        };
        setup.features = [named("y"), None];
        assert_eq!(setup.problem(&columns, &recipe), None);

        setup.features[1] = named("x");
        let curve = setup.problem(&columns, &recipe).unwrap();
        setup.set_models(&curve, setup.models(&curve));
        for _ in 0..2 {
            curve.add_to(&mut recipe, &setup.models(&curve));
        }
        let names = Vec::from_iter(recipe.experiments.iter().map(|own| own.name.as_str()));
        assert_eq!(
            names,
            ["linear-degree-1", "linear-degree-2", "linear-degree-5"]
        );
        let expected =
            json!({"preprocess.impute": "drop_rows", "preprocess.degree": 2, "inference": true});
        assert_eq!(json!(recipe.experiments[1].params), expected);

        setup.target = named("kind");
        let regions = setup.problem(&columns, &recipe).unwrap();
        let learners = Vec::from_iter(setup.models(&regions).iter().map(|own| own.learner.name()));
        assert_eq!(learners, ["knn", "knn", "tree", "svm"]);
    }
}
