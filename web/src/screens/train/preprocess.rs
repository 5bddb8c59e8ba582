//! An experiment's `preprocess`: what is fitted in each fold, before the learner.

use leptos::prelude::*;
use serde_json::{Value, json};
use tablab_format::learner::{Domain, Param};
use tablab_format::recipe::Experiment;
use tablab_format::recipe::preprocess::{self, Interactions, TEXT};
use tablab_format::report::Plan;
use tablab_format::schema::ColumnType;
use tablab_forms::automatic::is_automatic;
use tablab_forms::experiments;

use super::params::{ChoiceField, ParamField, entry};
use crate::state::{Binding, ProjectState, field};
use crate::widgets::{
    Button, Checklist, ForRange, QuietButton, Select, When, labelled, name_options,
};

#[component]
pub fn PreprocessForm(
    state: ProjectState,
    experiment: Binding<Experiment>,
    plan: Memo<Option<Plan>>,
) -> impl IntoView {
    let params = field!(experiment.params);
    let value_of = move |key: &str| entry(params, preprocess::param_name(key));
    let param_field = |param: &'static Param| {
        let value = value_of(param.name);
        match param.domain {
            Domain::Choice(choices) => view! { <ChoiceField value param choices /> }.into_any(),
            _ => view! { <ParamField value param /> }.into_any(),
        }
    };
    let switch = |(key, help): (&'static str, &'static str)| {
        let value = value_of(key);
        let predicts_numbers = move || {
            experiment.with(experiments::has_target)
                && plan.get().is_none_or(|plan| plan.classes.is_empty())
        };
        let applies =
            move || key != preprocess::LOG_TARGET || value.get().is_some() || predicts_numbers();
        view! {
            <When condition=applies>
                <Switch label=key help value />
            </When>
        }
    };
    let features = Memo::new(move |_| plan.get().map(|plan| plan.features).unwrap_or_default());
    view! {
        <div class="stack">
            <p class="help">
                "These are fitted on each fold's training rows alone. \
                 Give several numbers, with commas between them, to try each."
            </p>
            <div class="fields params">
                {preprocess::PARAMS.iter().map(param_field).collect_view()}
                {preprocess::SWITCHES.into_iter().map(switch).collect_view()}
            </div>
            <InteractionFields experiment features />
            <TextColumns state experiment />
        </div>
    }
}

#[component]
fn TextColumns(state: ProjectState, experiment: Binding<Experiment>) -> impl IntoView {
    let names = move || {
        let target = experiment.get().target;
        let mut columns = state.cleaned.columns();
        columns.retain(|own| own.kind == ColumnType::Category && own.name != target);
        Vec::from_iter(columns.into_iter().map(|column| column.name))
    };
    let checked = experiment.lens(Experiment::text_columns, |experiment, columns| {
        experiment.set_text_columns(&columns);
    });
    let help = move || {
        let finds_them = experiment.with(|own| is_automatic(own) && own.preprocess(TEXT).is_none());
        match finds_them {
            true => "This learner finds text columns itself, until you tick some.",
            false => "Such a column becomes the TF-IDF of its words, word pairs and letter groups.",
        }
    };
    view! {
        <When condition=move || !names().is_empty()>
            <Checklist legend="Columns to read as words" names checked />
            <p class="help">{help}</p>
        </When>
    }
}

#[component]
fn Switch(label: &'static str, help: &'static str, value: Binding<Option<Value>>) -> impl IntoView {
    let both = json!([false, true]);
    let options = labelled([
        (None, "No"),
        (Some(json!(true)), "Yes"),
        (Some(both.clone()), "Try both"),
    ]);
    // A recipe from a file may write the same choice in another way.
    let value = value.lens(
        move |value| match value {
            Some(Value::Array(_)) => Some(both.clone()),
            Some(Value::Bool(true)) => value.clone(),
            _ => None,
        },
        |value, chosen| *value = chosen,
    );
    view! { <Select label value options help /> }
}

#[component]
fn InteractionFields(
    experiment: Binding<Experiment>,
    features: Memo<Vec<String>>,
) -> impl IntoView {
    let interactions = experiment.lens(Experiment::interactions, |experiment, interactions| {
        experiment.set_interactions(interactions.as_ref());
    });
    let pairs = interactions.lens(
        |interactions| match interactions {
            Some(Interactions::Pairs(pairs)) => pairs.clone(),
            _ => Vec::new(),
        },
        |interactions, pairs| {
            *interactions = (!pairs.is_empty()).then_some(Interactions::Pairs(pairs))
        },
    );
    let add_pair = move || {
        let unused = experiments::unused_pair(&features.get_untracked(), &pairs.get());
        pairs.update(|pairs| pairs.extend(unused));
    };
    let kind = Binding::new(
        move || interactions.get().map(|own| own == Interactions::All),
        move |is_all| match is_all {
            Some(false) => add_pair(),
            _ => interactions.set(is_all.map(|_| Interactions::All)),
        },
    );
    let kinds = labelled([
        (None, "None"),
        (Some(true), "Every pair"),
        (Some(false), "These pairs:"),
    ]);
    let pair_fields = move |index: usize| {
        let pair = pairs.item(index)?;
        let side = move |side: usize| {
            pair.lens(
                move |pair| pair[side].clone(),
                move |pair, name| pair[side] = name,
            )
        };
        let options = move || name_options(features.get());
        let number = index + 1;
        Some(view! {
            <div class="fields">
                <Select label=format!("Pair {number}, first column") value=side(0) options />
                <Select label=format!("Pair {number}, second column") value=side(1) options />
                <QuietButton
                    label="Remove"
                    aria_label=format!("Remove pair {number}")
                    on_click=move || pairs.remove(index)
                />
            </div>
        })
    };
    view! {
        <div class="fields params">
            <Select
                label="interactions"
                help="Add the product of two columns, so that one's effect can depend on the other."
                value=kind
                options=kinds
            />
        </div>
        <ForRange range=move || pairs.indices() children=pair_fields />
        <When condition=move || kind.get() == Some(false)>
            <div class="row">
                <Button label="Add a pair" on_click=add_pair />
            </div>
        </When>
    }
}
