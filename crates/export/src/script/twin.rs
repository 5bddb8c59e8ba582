//! Another library's nearest learner to one of ours, and an experiment's parameters in its terms.

use serde_json::Value;
use tablab_format::learner::ParamDefault;
use tablab_format::recipe::Params;

use super::Planned;
use super::python::{comment, literal};

/// Our parameter, theirs, their value with `{}` for ours, and their value where ours depends on the rows.
/// The code may use `size`, the number of training rows.
pub type Knob = (&'static str, &'static str, &'static str, &'static str);

pub struct Twin {
    pub module: &'static str,
    pub class: &'static str,
    /// Arguments that it always gets.
    pub fixed: &'static str,
    pub knobs: &'static [Knob],
    /// Sentences on where it is unlike ours.
    pub differences: &'static str,
}

/// Their parameters, each with the values to try.
pub type Grid = Vec<(&'static str, Vec<String>)>;

impl Twin {
    pub fn import(&self) -> String {
        format!("from {} import {}", self.module, self.class)
    }

    /// The arguments that are not swept.
    pub fn arguments(&self, planned: &Planned) -> Vec<String> {
        let experiment = planned.experiment;
        let argument = |&(ours, theirs, spelling, auto): &Knob| {
            let preset = experiment
                .learner
                .params()
                .iter()
                .find(|param| param.name == ours)?
                .default;
            let value = match (experiment.params.get(ours).map(values), preset) {
                (Some([value]), _) => spelling.replace("{}", &literal(value)),
                (Some(_), _) => return None,
                (None, ParamDefault::Number(number)) => {
                    spelling.replace("{}", &literal(&number.into()))
                }
                (None, ParamDefault::Choice(choice)) => {
                    spelling.replace("{}", &literal(&choice.into()))
                }
                (None, ParamDefault::Auto(_)) => auto.to_owned(),
            };
            (!value.is_empty()).then(|| format!("{theirs}={value}"))
        };
        self.knobs
            .iter()
            .filter_map(argument)
            .chain((!self.fixed.is_empty()).then(|| self.fixed.to_owned()))
            .collect()
    }

    /// One grid, or for a random search one for each candidate that Tablab drew.
    pub fn grids(&self, planned: &Planned) -> Vec<Grid> {
        let given = &planned.experiment.params;
        let grid = |params: &Params| {
            let axis = |&(ours, theirs, spelling, _): &Knob| {
                given.get(ours).filter(|given| values(given).len() > 1)?;
                Some((
                    theirs,
                    values(params.get(ours)?)
                        .iter()
                        .map(|value| spelling.replace("{}", &literal(value)))
                        .collect(),
                ))
            };
            self.knobs.iter().filter_map(axis).collect()
        };
        if planned.experiment.search.is_some() {
            planned.candidates.iter().map(grid).collect()
        } else {
            vec![grid(given)]
        }
    }

    /// The comment on how this differs from Tablab's experiment. `more` are further sentences.
    pub fn caveats(&self, planned: &Planned, more: &str) -> String {
        let experiment = planned.experiment;
        let unmatched = experiment
            .params
            .keys()
            .filter(|name| !self.knobs.iter().any(|knob| knob.0 == *name));
        let settings = [
            ("threshold", experiment.threshold.is_some()),
            ("refit_all", experiment.refit_all),
        ];
        let unmatched = unmatched.map(String::as_str).chain(
            settings
                .into_iter()
                .filter(|pair| pair.1)
                .map(|pair| pair.0),
        );
        let dropped: String = unmatched
            .map(|name| format!(" `{name}` is not carried over."))
            .collect();
        comment(&format!(
            "Unlike Tablab: {} {more}{dropped}",
            self.differences
        ))
    }
}

pub fn values(given: &Value) -> &[Value] {
    given
        .as_array()
        .map_or(std::slice::from_ref(given), Vec::as_slice)
}
