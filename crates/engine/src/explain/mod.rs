//! Answering questions about a trained model, on demand. Large tables are sampled, and each answer says so.

mod dependence;
mod importance;
mod learning;
mod tree;
mod why;

use tablab_format::explain::{Explanation, ExplanationRequest};
use tablab_format::metric::Metric;
use tablab_format::model::Predictor;
use tablab_format::note::InputError;
use tablab_format::recipe::{Experiment, Recipe};
use tablab_learn::data::Values;
use tablab_learn::random::{Purpose, Random};
use tablab_table::Table;

use crate::error::refuse;
use crate::plan::{Subject, Trial, check_split};
use crate::{Control, EngineError, Prepared, Scorer, words};

/// `scorer` holds the model that `experiment` gave on this table.
pub fn explain(
    prepared: &Prepared,
    recipe: &Recipe,
    experiment: &Experiment,
    scorer: &Scorer,
    question: &ExplanationRequest,
    control: &Control,
) -> Result<Explanation, EngineError> {
    let case = || Case::new(prepared, recipe, experiment, scorer);
    control.watching(|watch| {
        watch.check()?;
        match question {
            ExplanationRequest::Importance => importance::answer(&case()?, watch),
            ExplanationRequest::Dependence { column } => {
                dependence::answer(&case()?, column, watch)
            }
            ExplanationRequest::Why { row, class } => {
                why::answer(&case()?, *row, class.as_deref(), watch)
            }
            ExplanationRequest::Tree { index, depth } => tree::answer(scorer, *index, *depth),
            ExplanationRequest::LearningBySize => learning::by_size(&case()?, watch),
            ExplanationRequest::LearningByRound => learning::by_round(&case()?, watch),
        }
    })
}

/// A model with the rows that it was trained and judged on.
struct Case<'a> {
    table: &'a Table,
    scorer: &'a Scorer,
    subject: Subject,
    metric: Metric,
    seed: u64,
}

/// Some of the table's rows, and words for them.
struct Sample {
    rows: Vec<u32>,
    words: String,
}

const OUT_OF_DATE: &str =
    "The table or the experiment has changed since this model was trained. Train it again.";

impl<'a> Case<'a> {
    fn new(
        prepared: &'a Prepared,
        recipe: &Recipe,
        experiment: &Experiment,
        scorer: &'a Scorer,
    ) -> Result<Self, InputError> {
        prepared.check()?;
        check_split(&prepared.table, &recipe.split)?;
        let subject = Subject::new(prepared, recipe, experiment)?;
        let metric = Trial::new(&subject, recipe, experiment)?.metric;
        let target = &scorer.model().target;
        if (&subject.goal.name, &subject.goal.classes) != (&target.name, &target.classes) {
            refuse!("{OUT_OF_DATE}");
        }
        Ok(Self {
            table: &prepared.table,
            scorer,
            subject,
            metric,
            seed: recipe.split.seed,
        })
    }

    /// The model's features, from some rows of the table.
    fn features(&self, table: &Table) -> Result<Vec<Values>, InputError> {
        self.scorer
            .features(|name| table.columns().get(table.find(name)?))
            .map_err(|_| InputError::new(OUT_OF_DATE))
    }

    /// How many predictions take about as long as `usual` would with most learners.
    fn affordable(&self, usual: usize) -> usize {
        match &self.scorer.model().predictor {
            Predictor::Knn(stored) => {
                usual.min((3000 * usual as u64 / stored.rows.len() as u64) as usize)
            }
            predictor => usual / predictor.trees().len().div_ceil(100).max(1),
        }
    }

    fn has_unseen_rows(&self) -> bool {
        !self.subject.partition.test.is_empty() && !self.scorer.model().refit_all
    }

    /// The test rows, or where the model has seen them all, the training rows.
    fn held_out(&self, most: usize) -> Sample {
        let partition = &self.subject.partition;
        if self.has_unseen_rows() {
            return self.sample(&partition.test, most, "test row");
        }
        let sample = self.sample(&partition.train, most, "training row");
        Sample {
            words: format!(
                "{}, as the model has no test rows that it has not seen",
                sample.words
            ),
            ..sample
        }
    }

    fn sample(&self, all: &[u32], most: usize, noun: &str) -> Sample {
        let rows = Random::new(self.seed, Purpose::Sample).sample(all, most);
        let part = if rows.len() < all.len() {
            format!("a sample of {} of ", words::grouped(rows.len()))
        } else {
            String::new()
        };
        Sample {
            rows,
            words: format!("{part}the {}", words::count(all.len(), noun)),
        }
    }
}
