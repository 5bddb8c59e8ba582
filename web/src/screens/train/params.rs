//! Fields for parameters, each of which takes one value or several to sweep.

use leptos::prelude::*;
use serde_json::Value;
use tablab_charts::{tables, text};
use tablab_format::learner::{Domain, Param, ParamDefault};
use tablab_format::recipe::Params;
use tablab_forms::values;

use crate::state::Binding;
use crate::widgets::{Select, TextBinding, TextField};

type ParseParam = fn(&Param, &str) -> Result<Option<Value>, String>;

/// The entry `name` of `params`, which is absent for the default.
pub fn entry(params: Binding<Params>, name: String) -> Binding<Option<Value>> {
    let key = name.clone();
    params.lens(
        move |params| params.get(&key).cloned(),
        move |params, value| match value {
            Some(value) => _ = params.insert(name.clone(), value),
            None => _ = params.shift_remove(&name),
        },
    )
}

#[component]
pub fn ParamField(
    value: Binding<Option<Value>>,
    param: &'static Param,
    #[prop(default = values::param)] parse: ParseParam,
) -> impl IntoView {
    let value = TextBinding::new(
        value,
        |value| value.as_ref().map(tables::param_text).unwrap_or_default(),
        move |text| parse(param, text),
    );
    let (placeholder, help) = values::placeholder_and_help(param);
    let suggestions = match param.domain {
        Domain::Choice(choices) => Some(Signal::stored(
            choices.iter().map(ToString::to_string).collect(),
        )),
        _ => None,
    };
    view! { <TextField label=param.name value help placeholder suggestions /> }
}

/// A list to pick from, in which "Try each" sweeps them all.
#[component]
pub fn ChoiceField(
    value: Binding<Option<Value>>,
    param: &'static Param,
    choices: &'static [&'static str],
) -> impl IntoView {
    let options = move || {
        let one = |&choice: &&str| (Some(Value::from(choice)), choice.replace('_', " "));
        let mut options = vec![(None, "Default".to_owned())];
        options.extend(choices.iter().map(one));
        options.push((Some(Value::from(choices)), "Try each".to_owned()));
        // A recipe from a file may sweep only some.
        let own = value
            .get()
            .filter(|own| options.iter().all(|known| known.0.as_ref() != Some(own)));
        options.extend(own.map(|own| (Some(own.clone()), tables::param_text(&own))));
        options
    };
    let mut help = text::without_backticks(param.help).replace('_', " ");
    if let ParamDefault::Auto(words) | ParamDefault::Choice(words) = param.default {
        help += &format!(" By default, {words}.");
    }
    view! { <Select label=param.name value options help /> }
}
