//! Scoring with a model file. [`Scorer`] needs no training code, SQL parser or file reader; [`score`] adds the readers.

mod answer;
mod drift;
mod file;
mod quality;
mod records;

use serde_json::{Map, Value};
use tablab_format::model::{Encoding, Model, Predictor, RawColumn};
use tablab_format::note::{InputError, Note};
use tablab_format::scoring::{InputInfo, ModelInfo, Prediction};
use tablab_format::suggest;
use tablab_learn::encode::Lookup;
use tablab_learn::metrics::Judge;
use tablab_learn::predict::Compiled;

use self::answer::Cells;
pub(crate) use self::drift::count_buckets;
pub use self::file::{ScoreOptions, score};
use crate::{EngineError, words};

pub struct Scorer {
    model: Model,
    pub(crate) compiled: Compiled,
    pub(crate) encodings: Vec<Encoding>,
    lookups: Vec<Lookup>,
    /// The raw columns without which there is no prediction.
    required: Vec<String>,
}

impl Scorer {
    /// Checks the model fully: a damaged one is an error here, never a panic later.
    pub fn from_json(text: &str) -> Result<Self, EngineError> {
        let model = Model::from_json(text)?;
        let encodings: Vec<Encoding> = model
            .features
            .iter()
            .map(|feature| feature.encoding.clone())
            .collect();
        Ok(Self {
            compiled: Compiled::new(&model.predictor, &encodings, model.target.classes.len()),
            lookups: encodings.iter().map(Lookup::new).collect(),
            required: model
                .lineage()
                .columns
                .into_iter()
                .map(str::to_owned)
                .collect(),
            encodings,
            model,
        })
    }

    pub fn model(&self) -> &Model {
        &self.model
    }

    pub fn info(&self) -> ModelInfo {
        let Model {
            name,
            learner,
            target,
            columns,
            ..
        } = &self.model;
        let input = |RawColumn { spec, profile }: &RawColumn| {
            let profile = profile.as_ref()?;
            Some(InputInfo {
                name: spec.name.clone(),
                kind: spec.kind,
                levels: profile.levels.clone(),
                typical: profile.typical.clone(),
            })
        };
        ModelInfo {
            name: name.clone(),
            target: target.name.clone(),
            learner: *learner,
            task: target.task,
            classes: target.classes.clone(),
            positive: target.positive.map(|class| target.classes[class].clone()),
            threshold: target.threshold,
            inputs: columns.iter().filter_map(input).collect(),
            notes: model_notes(&self.model),
        }
    }

    /// Keys match whatever their case, spaces or underscores. `null`, or a key that only some records have, is a blank; a needed
    /// column that no record has is an error.
    pub fn score_records(
        &self,
        records: &[Map<String, Value>],
    ) -> Result<Vec<Prediction>, EngineError> {
        if records.is_empty() {
            return Ok(Vec::new());
        }
        let cells = records::cells(&self.model, records);
        self.require(&cells, records[0].keys().map(String::as_str))?;
        let answers = self.answer(cells, |compiled, columns, rows| {
            Ok(compiled.predict_here(columns, rows))
        })?;
        let judge = self.judge();
        let classes = &self.model.target.classes;
        let prediction = |(row, note): (&[f64], String)| match classes.get(judge.decide(row)) {
            Some(class) => Prediction {
                prediction: class.as_str().into(),
                probabilities: row.to_vec(),
                note,
            },
            None => Prediction {
                prediction: row[0].into(),
                probabilities: Vec::new(),
                note,
            },
        };
        Ok(answers
            .predictions
            .rows()
            .zip(answers.notes)
            .map(prediction)
            .collect())
    }

    pub(crate) fn judge(&self) -> Judge {
        let target = &self.model.target;
        Judge {
            classes: target.classes.len(),
            positive: target.positive,
            threshold: target.threshold,
        }
    }

    /// Names the needed columns that are absent. `offered` are the names that the data does have.
    fn require<'a>(
        &self,
        cells: &Cells,
        offered: impl Iterator<Item = &'a str> + Clone,
    ) -> Result<(), InputError> {
        let absent: Vec<&String> = self
            .required
            .iter()
            .filter(|name| cells.get(name).is_none())
            .collect();
        let Some(first) = absent.first() else {
            return Ok(());
        };
        let unused = offered.filter(|name| cells.get(name).is_none());
        let hint = suggest::nearest(first, unused)
            .map(|near| format!(" Is `{near}` meant to be `{first}`?"));
        Err(InputError::new(format!(
            "The model `{}` needs {} that the data lacks: {}.{}",
            self.model.name,
            if absent.len() == 1 {
                "a column"
            } else {
                "columns"
            },
            words::names(&absent),
            hint.unwrap_or_default()
        )))
    }
}

/// What anyone who takes the model away should know.
pub(crate) fn model_notes(model: &Model) -> Vec<Note> {
    let mut notes = Vec::new();
    if let Predictor::Knn(stored) = &model.predictor {
        let rows = words::count(stored.targets.len(), "training row");
        let message = format!(
            "This model holds the features and targets of {rows}. Whoever has the file has that data."
        );
        notes.push(Note::warning("holds_rows", message));
    }
    if model.refit_all {
        let message = "This model was fitted again on all rows, test rows included. Its scores are from before that.";
        notes.push(Note::info("refitted", message));
    }
    notes
}
