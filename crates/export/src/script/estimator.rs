//! Another library's estimator for one of our learners, and an experiment's parameters in its
//! terms.

use serde_json::Value;
use tablab_format::learner::ParamDefault;
use tablab_format::recipe::Params;
use tablab_format::recipe::options::is_option;

use super::ResolvedExperiment;
use super::learners::members_argument;
use super::python::{comment, literal};

/// One of our parameters as another library's. Its code may use `size`, the number of training
/// rows.
#[derive(Clone, Copy)]
pub struct ParamMapping {
    ours: &'static str,
    theirs: &'static str,
    template: &'static str,
    auto: &'static str,
}

impl ParamMapping {
    pub const fn new(ours: &'static str, theirs: &'static str) -> Self {
        Self {
            ours,
            theirs,
            template: "{}",
            auto: "",
        }
    }

    /// The code for their value, with `{}` for ours.
    pub const fn converted(self, template: &'static str) -> Self {
        Self { template, ..self }
    }

    /// For a value that is their default too, and is not swept.
    pub const fn omitted(self) -> Self {
        self.converted("")
    }

    /// The code for their value where our default depends on the rows. Without it, their default
    /// stands.
    pub const fn auto(self, auto: &'static str) -> Self {
        Self { auto, ..self }
    }

    fn code(&self, value: &Value) -> String {
        self.template.replace("{}", &literal(value))
    }
}

pub struct EstimatorMapping {
    pub module: &'static str,
    pub class: &'static str,
    /// Arguments that it always gets.
    pub fixed: &'static str,
    pub params: Vec<ParamMapping>,
    /// Sentences on where it is unlike ours, to follow "Unlike Tablab:".
    pub differences: &'static str,
}

/// Their parameters, each with the values to try.
pub type ParamGrid = Vec<(&'static str, Vec<String>)>;

impl EstimatorMapping {
    pub fn import(&self) -> String {
        format!("from {} import {}", self.module, self.class)
    }

    /// The arguments that are not swept.
    pub fn arguments(&self, planned: &ResolvedExperiment) -> Vec<String> {
        let experiment = planned.experiment;
        let argument = |param: &ParamMapping| {
            let default = experiment.learner.param(param.ours)?.default;
            let value = match (experiment.params.get(param.ours).map(values), default) {
                (Some([value]), _) => param.code(value),
                (Some(_), _) => return None,
                (None, ParamDefault::Number(number)) => param.code(&number.into()),
                (None, ParamDefault::Choice(choice)) => param.code(&choice.into()),
                (None, ParamDefault::Auto(_)) => param.auto.to_owned(),
            };
            (!value.is_empty()).then(|| format!("{}={value}", param.theirs))
        };
        let fixed = (!self.fixed.is_empty()).then(|| self.fixed.to_owned());
        let own = self.params.iter().filter_map(argument).chain(fixed);
        members_argument(planned).into_iter().chain(own).collect()
    }

    /// One grid, or for a random search one for each candidate that Tablab drew.
    pub fn grids(&self, planned: &ResolvedExperiment) -> Vec<ParamGrid> {
        let given = &planned.experiment.params;
        let grid = |params: &Params| {
            let axis = |param: &ParamMapping| {
                given
                    .get(param.ours)
                    .filter(|given| values(given).len() > 1)?;
                let tried = values(params.get(param.ours)?);
                let codes = tried.iter().map(|value| param.code(value)).collect();
                Some((param.theirs, codes))
            };
            self.params.iter().filter_map(axis).collect()
        };
        if planned.experiment.search.is_some() {
            planned.candidates.iter().map(grid).collect()
        } else {
            vec![grid(given)]
        }
    }

    /// The comment on how this differs from Tablab's experiment. `more` are further sentences.
    pub fn caveats(&self, planned: &ResolvedExperiment, more: &str) -> String {
        let experiment = planned.experiment;
        let of_members = experiment.learner.member_param().map(|param| param.name);
        let unmatched = experiment
            .params
            .keys()
            .filter(|name| !is_option(name) && !experiment.has_inference())
            .filter(|name| of_members != Some(name))
            .filter(|name| !self.params.iter().any(|param| param.ours == *name));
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
