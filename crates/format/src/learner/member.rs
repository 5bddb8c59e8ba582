//! The learners inside an ensemble, as its parameters name them.

use serde_json::{Map, Value};

use super::{Capabilities, Learner};
use crate::recipe::Params;
use crate::suggest;
use crate::task::Task;

/// The most members that a list may name.
pub const MAX_MEMBERS: usize = 50;
/// An ensemble's members may be ensembles, but theirs may not.
pub const MAX_NESTING: usize = 2;

const MEMBER_FORM: &str = r#"a learner's name, or {"learner": "tree", "params": {"max_depth": 3}}"#;

/// A learner inside an ensemble. Each of its parameters has one value.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Member {
    pub learner: Learner,
    pub params: Params,
}

/// The parameter that names an ensemble's members. It is never swept, and is not among
/// [`Learner::params`].
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct MemberParam {
    pub name: &'static str,
    /// Else it names one member.
    pub is_list: bool,
    /// The default members, in words.
    pub default: &'static str,
    /// One line of plain help.
    pub help: &'static str,
}

const ESTIMATOR: MemberParam = MemberParam {
    name: "estimator",
    is_list: false,
    default: "`tree`",
    help: "The learner that is fitted to each sample.",
};

const ESTIMATORS: MemberParam = MemberParam {
    name: "estimators",
    is_list: true,
    default: "`logistic` or `linear`, `forest` and `boosting`",
    help: "The learners whose predictions are combined.",
};

impl Learner {
    /// `None` unless it is made of other learners.
    pub fn member_param(self) -> Option<MemberParam> {
        match self {
            Self::Bagging => Some(ESTIMATOR),
            Self::Voting | Self::Stacking => Some(ESTIMATORS),
            _ => None,
        }
    }

    /// Its capabilities with the members that `params` names.
    pub fn capabilities_with(self, params: &Params) -> Capabilities {
        let mut all = self.capabilities();
        let named = self.member_param().map(|param| param.read(params));
        for member in named.and_then(Result::ok).unwrap_or_default() {
            let own = member.learner.capabilities_with(&member.params);
            all.holds_training_rows |= own.holds_training_rows;
            all.exports_model &= own.exports_model;
        }
        all
    }
}

impl Member {
    /// With its default parameters.
    pub fn new(learner: Learner) -> Self {
        Self {
            learner,
            params: Params::new(),
        }
    }

    /// Reads either form. The parameters are not yet checked.
    pub fn from_value(value: &Value) -> Result<Self, String> {
        let malformed = || format!("A member is {MEMBER_FORM}, not {value}.");
        let name = value.get("learner").unwrap_or(value);
        let name = name.as_str().ok_or_else(malformed)?;
        let known = Learner::ALL.into_iter().find(|one| one.name() == name);
        let mut member = Self::new(known.ok_or_else(|| {
            let hint = suggest::hint(name, Learner::ALL.map(Learner::name));
            format!("`{name}` is not a learner. {hint}")
        })?);
        for (key, value) in value.as_object().into_iter().flatten() {
            match (key.as_str(), value) {
                ("learner", _) => {}
                ("params", Value::Object(params)) => member.params.extend(params.clone()),
                _ => return Err(malformed()),
            }
        }
        Ok(member)
    }

    pub fn to_value(&self) -> Value {
        let mut object = Map::new();
        object.insert("learner".to_owned(), self.learner.name().into());
        if !self.params.is_empty() {
            let params = Map::from_iter(self.params.clone());
            object.insert("params".to_owned(), params.into());
        }
        object.into()
    }

    /// `depth` counts the ensembles around it.
    fn check(&self, task: Task, depth: usize) -> Result<(), String> {
        let learner = self.learner.name();
        if !self.learner.suits(task) {
            let target = match task {
                Task::Classification => "classes",
                Task::Regression => "numbers",
            };
            return Err(format!("`{learner}` does not predict {target}."));
        }
        if self.learner.capabilities().chooses_members {
            return Err(format!(
                "`{learner}` cannot be a member. Make it an experiment of its own."
            ));
        }
        let own_members = self.learner.member_param();
        for (name, value) in &self.params {
            if own_members.is_none_or(|param| param.name != name) {
                self.check_param(name, value, task)?;
            }
        }
        match own_members {
            Some(_) if depth >= MAX_NESTING => Err(format!(
                "`{learner}` is over the limit of {MAX_NESTING} ensembles, one inside another."
            )),
            Some(param) => param.check_at(&self.params, task, depth + 1),
            None => Ok(()),
        }
    }

    fn check_param(&self, name: &str, value: &Value, task: Task) -> Result<(), String> {
        let learner = self.learner.name();
        let Some(param) = self.learner.param(name) else {
            let hint = suggest::hint(name, self.learner.param_names());
            return Err(format!(
                "`{name}` is not a parameter of `{learner}`. {hint}"
            ));
        };
        if value.is_array() {
            return Err(format!(
                "A member's parameters are not swept. Give the `{name}` of `{learner}` one value."
            ));
        }
        param.check(value)?;
        match (param.choices_for(task), value.as_str()) {
            (Some(suited), Some(choice)) if !suited.contains(&choice) => Err(format!(
                "The `{name}` `{choice}` does not suit the target. Use {}.",
                suited.join(" or ")
            )),
            _ => Ok(()),
        }
    }
}

impl MemberParam {
    /// The members that `params` names, which are none if it leaves them to the default.
    pub fn read(self, params: &Params) -> Result<Vec<Member>, String> {
        let values = match (params.get(self.name), self.is_list) {
            (None, _) => &[],
            (Some(Value::Array(list)), true) if (1..=MAX_MEMBERS).contains(&list.len()) => {
                &list[..]
            }
            (Some(_), true) => {
                return Err(format!(
                    r#"Give a list of 1 to {MAX_MEMBERS} learners, such as ["forest", "boosting"]."#
                ));
            }
            (Some(Value::Array(_)), false) => return Err("Give one learner, not a list.".into()),
            (Some(one), false) => std::slice::from_ref(one),
        };
        values.iter().map(Member::from_value).collect()
    }

    /// With no `members`, it leaves them to the default.
    pub fn write(self, params: &mut Params, members: &[Member]) {
        let value = match members {
            [] => return drop(params.shift_remove(self.name)),
            [first, ..] if !self.is_list => first.to_value(),
            _ => members.iter().map(Member::to_value).collect(),
        };
        params.insert(self.name.to_owned(), value);
    }

    pub fn defaults(self, task: Task) -> Vec<Member> {
        if self.is_list {
            Learner::defaults(task).map(Member::new).into()
        } else {
            vec![Member::new(Learner::Tree)]
        }
    }

    /// The members that are fitted: those that `params` names, or else the default ones.
    pub fn members(self, params: &Params, task: Task) -> Vec<Member> {
        let named = self.read(params).ok().filter(|named| !named.is_empty());
        named.unwrap_or_else(|| self.defaults(task))
    }

    /// Says what is wrong with the members that `params` names, if anything is.
    pub fn check(self, params: &Params, task: Task) -> Result<(), String> {
        self.check_at(params, task, 1)
    }

    fn check_at(self, params: &Params, task: Task, depth: usize) -> Result<(), String> {
        let check_all =
            |members: Vec<Member>| members.iter().try_for_each(|one| one.check(task, depth));
        let checked = self.read(params).and_then(check_all);
        checked.map_err(|cause| format!("In `{}`: {cause}", self.name))
    }

    /// Drops the members that do not suit `task`.
    pub fn retain_suited(self, params: &mut Params, task: Task) {
        if let Ok(mut members) = self.read(params) {
            members.retain(|member| member.check(task, 1).is_ok());
            self.write(params, &members);
        }
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn params(estimators: Value) -> Params {
        Params::from([("estimators".to_owned(), estimators)])
    }

    #[test]
    fn members_are_read_in_either_form_and_written_back() {
        let forest = json!({ "learner": "forest", "params": { "trees": 5 } });
        let mut given = params(json!(["knn", forest]));
        let members = ESTIMATORS.read(&given).unwrap();
        assert!(!Learner::Voting.capabilities_with(&given).exports_model);
        ESTIMATORS.write(&mut given, &members);
        assert_eq!(given, params(json!([{ "learner": "knn" }, forest])));
        ESTIMATORS.write(&mut given, &[]);
        assert!(given.is_empty());
    }

    #[test]
    fn a_wrong_member_is_named() {
        let tree = |params| json!([{ "learner": "tree", "params": params }]);
        let nested = json!([{ "learner": "bagging", "params": { "estimator": "voting" } }]);
        for (given, cause) in [
            (json!([]), "a list of 1 to 50"),
            (json!("tree"), "a list of 1 to 50"),
            (json!(["forrest"]), "`forest`"),
            (
                json!([{ "learner": "tree", "max_depth": 2 }]),
                "A member is",
            ),
            (json!(["auto"]), "`auto` cannot be a member"),
            (json!(["logistic"]), "`logistic` does not predict numbers"),
            (tree(json!({ "k": 1 })), "`k` is not a parameter of `tree`"),
            (tree(json!({ "max_depth": [1, 2] })), "not swept"),
            (tree(json!({ "max_depth": 0 })), "`max_depth` must be"),
            (tree(json!({ "impurity": "gini" })), "Use variance"),
            (nested, "In `estimator`: `voting` is over the limit of 2"),
        ] {
            let error = ESTIMATORS.check(&params(given), Task::Regression);
            assert!(error.clone().unwrap_err().contains(cause), "{error:?}");
        }
        let allowed = params(json!(["bagging", "linear"]));
        assert_eq!(ESTIMATORS.check(&allowed, Task::Regression), Ok(()));
    }
}
