//! An experiment's `preprocess` and `inference` in a training script.

use serde_json::Value;
use tablab_format::recipe::options::{INFERENCE, SELECTION};
use tablab_format::recipe::preprocess::{self, Interactions, LOG_TARGET};
use tablab_format::recipe::{Experiment, Params};

use super::ResolvedExperiment;
use super::cleaning::part_name;
use super::estimator::values;
use super::learners::Preprocessing;
use super::python::{literal, quoted, quoted_all};

impl ResolvedExperiment<'_> {
    /// The keys of `preprocess` that act on the features, each with its values.
    fn feature_options(&self) -> impl Iterator<Item = (&'static str, &[Value])> {
        let keys = preprocess::keys().filter(|&key| key != LOG_TARGET);
        let own = keys.filter(|&key| !preprocess::takes_a_list(key));
        own.filter_map(|key| Some((key, values(self.experiment.preprocess(key)?))))
    }

    pub(super) fn has_preprocessor(&self) -> bool {
        self.feature_options().next().is_some()
            || self.experiment.interactions().is_some()
            || !self.experiment.text_columns().is_empty()
            || self.experiment.has_inference()
    }

    /// As the engine has it: with `inference`, or if `drop_rows` is the only imputation.
    pub(super) fn drops_incomplete_rows(&self) -> bool {
        match self.experiment.preprocess("impute").map(values) {
            Some(tried) => tried.iter().all(|value| value == "drop_rows"),
            None => self.experiment.has_inference(),
        }
    }

    /// Why the scikit-learn script does not train it, if it does not.
    pub(super) fn lacking_in_sklearn(&self) -> Option<&'static str> {
        let imputations = self.experiment.preprocess("impute").map(values);
        let sweeps_dropping = imputations.is_some_and(|own| own.contains(&"drop_rows".into()));
        if self.experiment.learner.capabilities().chooses_members {
            Some("scikit-learn has no automatic ensemble")
        } else if self.experiment.preprocess("category_pairs").is_some() {
            Some("scikit-learn has no `category_pairs`")
        } else if self.experiment.params.contains_key(SELECTION) {
            Some("scikit-learn has no stepwise `selection` of whole columns")
        } else if sweeps_dropping && !self.drops_incomplete_rows() {
            Some("a scikit-learn pipeline cannot sweep `drop_rows`")
        } else {
            None
        }
    }

    /// Why the Spark script does not train it, whatever its learner.
    pub(super) fn lacking_in_spark(&self) -> Option<String> {
        let experiment = self.experiment;
        let has_preprocess = preprocess::keys().any(|key| experiment.preprocess(key).is_some());
        let what = if !experiment.learner.capabilities().needs_target {
            experiment.learner.name()
        } else if experiment.has_inference() {
            INFERENCE
        } else if has_preprocess {
            "preprocess"
        } else {
            return None;
        };
        Some(format!(
            "this script does not carry `{what}` over to Spark ML. Spark can score its model file"
        ))
    }

    /// The arguments of the helper `Preprocess` that are not swept.
    pub(super) fn preprocess_arguments(&self, usual: Preprocessing) -> Vec<String> {
        let mut arguments = vec!["numeric".to_owned(), "categorical".to_owned()];
        let is_given = |key| self.experiment.preprocess(key).is_some();
        match usual {
            Preprocessing::TargetEncoded | Preprocessing::TargetEncodedImputed => {
                arguments.extend((!is_given("categories")).then(|| "categories=\"target\"".into()));
            }
            _ if self.experiment.has_inference() => arguments.push("drop_reference=True".into()),
            Preprocessing::OneHotScaled => arguments.push("scale_levels=True".to_owned()),
            _ => {}
        }
        if usual == Preprocessing::TargetEncoded {
            arguments.push("allows_missing=True".to_owned());
        }
        for (key, tried) in self.feature_options() {
            if let [value] = tried {
                arguments.push(format!("{key}={}", literal(value)));
            }
        }
        // A candidate spells the columns as the table does.
        let mut spelt = Experiment::new("", "", self.experiment.learner);
        spelt.params = self.candidates.first().cloned().unwrap_or_default();
        arguments.extend(spelt.interactions().map(|own| self.interactions(&own)));
        let texts = spelt.text_columns();
        if !texts.is_empty() {
            arguments.push(format!("text=[{}]", quoted_all(&texts).join(", ")));
            let takes_sparse = matches!(usual, Preprocessing::OneHotScaled | Preprocessing::OneHot);
            arguments.extend(takes_sparse.then(|| "allows_sparse=True".to_owned()));
        }
        let entry =
            |(column, level): (String, String)| format!("{}: {}", quoted(&column), quoted(&level));
        let entries = Vec::from_iter(spelt.reference_levels().into_iter().map(entry));
        if !entries.is_empty() {
            arguments.push(format!("reference={{{}}}", entries.join(", ")));
        }
        arguments
    }

    /// A datetime takes part through each of its parts.
    fn interactions(&self, interactions: &Interactions) -> String {
        let Interactions::Pairs(pairs) = interactions else {
            return "interactions=\"all\"".to_owned();
        };
        let parts = |name: &String| -> Vec<String> {
            let own = self.features.iter().filter(|(column, ..)| column == name);
            own.map(|(column, _, part)| quoted(&part_name(column, *part)))
                .collect()
        };
        let mut listed = Vec::new();
        for [left, right] in pairs {
            for left in parts(left) {
                listed.extend(
                    parts(right)
                        .iter()
                        .map(|right| format!("({left}, {right})")),
                );
            }
        }
        format!("interactions=[{}]", listed.join(", "))
    }

    pub(super) fn has_log_target(&self) -> bool {
        let tried = self.experiment.preprocess(LOG_TARGET).map(values);
        tried.is_some_and(|own| own.contains(&Value::Bool(true)))
    }

    /// The swept keys of `preprocess` as entries of a grid, with the values that `params` give.
    pub(super) fn preprocess_axes(&self, params: &Params, prefix: &str) -> Vec<String> {
        let axis = |key: &str| {
            let given = self.experiment.preprocess(key)?;
            let is_swept = !preprocess::takes_a_list(key) && values(given).len() > 1;
            let tried = values(preprocess::get(params, key).filter(|_| is_swept)?);
            let tried = Vec::from_iter(tried.iter().map(literal)).join(", ");
            match key {
                LOG_TARGET => self
                    .has_log_target()
                    .then(|| format!("\"{key}\": [{tried}]")),
                _ => Some(format!("\"{prefix}encode__{key}\": [{tried}]")),
            }
        };
        preprocess::keys().filter_map(axis).collect()
    }
}
