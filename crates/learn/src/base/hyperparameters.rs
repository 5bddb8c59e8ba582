//! Reading one candidate's parameters, with the defaults of the learner's entry filled in.

use tablab_format::learner::{Learner, MAX_DEPTH, ParamDefault};
use tablab_format::recipe::Params;

pub struct Hyperparameters<'a> {
    learner: Learner,
    params: &'a Params,
}

impl<'a> Hyperparameters<'a> {
    /// `params` holds single values that have passed `Param::check`.
    pub fn new(learner: Learner, params: &'a Params) -> Self {
        Self { learner, params }
    }

    /// `None` where the default depends on the rows of each fit.
    pub fn optional_real(&self, name: &str) -> Option<f64> {
        let param = self.learner.param(name)?;
        match (self.params.get(name), param.default) {
            (Some(value), _) => param.number(value),
            (None, ParamDefault::Number(number)) => Some(number),
            (None, _) => None,
        }
    }

    pub fn real(&self, name: &str) -> f64 {
        self.optional_real(name).unwrap_or_default()
    }

    /// `None` where the default depends on the rows of each fit.
    pub fn optional_integer(&self, name: &str) -> Option<usize> {
        self.optional_real(name).map(|number| number as usize)
    }

    pub fn integer(&self, name: &str) -> usize {
        self.real(name) as usize
    }

    /// `None` where the default depends on the data.
    pub fn choice(&self, name: &str) -> Option<&'a str> {
        match (self.params.get(name), self.learner.param(name)?.default) {
            (Some(value), _) => value.as_str(),
            (None, ParamDefault::Choice(choice)) => Some(choice),
            (None, _) => None,
        }
    }

    /// Else it is left to its default.
    pub fn is_given(&self, name: &str) -> bool {
        self.params.contains_key(name)
    }

    pub fn max_depth(&self) -> usize {
        self.optional_integer("max_depth")
            .unwrap_or(MAX_DEPTH as usize)
    }
}
