//! One experiment in the list of models, with its parameters.

use leptos::prelude::*;
use tablab_charts::{tables, text};
use tablab_format::learner::{Domain, Learner, Param};
use tablab_format::recipe::Experiment;
use tablab_forms::values;

use super::options;
use crate::field;
use crate::state::{Bench, Bound};
use crate::widgets::{Field, fold, problem, quiet, select, show, when};

pub fn card(
    bench: Bench,
    experiment: Bound<Experiment>,
    index: usize,
    all: Bound<Vec<Experiment>>,
) -> AnyView {
    let planned = Memo::new(move |_| bench.plans.map(|plans| plans.get(index).cloned()).flatten());
    let plan = Memo::new(move |_| planned.get()?.ok());
    let is_open = RwSignal::new(false);
    let number = index + 1;
    let about = move || {
        let Experiment {
            learner,
            target,
            params,
            ..
        } = experiment.get();
        let params = if params.is_empty() {
            "default parameters".to_owned()
        } else {
            tables::params_text(&params)
        };
        format!(" {} for {target}, with {params}", learner.title())
    };
    let state = move || {
        let name = experiment.get().name;
        let trained = bench
            .results()
            .into_iter()
            .find(|trained| trained.report.name == name)?;
        Some(if bench.is_fresh(&trained) {
            ("badge", "trained")
        } else {
            ("badge stale", "stale")
        })
    };
    let edit = move |open: bool| {
        let words = if open { "Done" } else { "Edit" };
        quiet(words, format!("{words}: model {number}"), move || {
            is_open.set(!open)
        })
    };
    let learner = experiment.part(
        |one| one.learner,
        |one, learner| {
            one.params
                .retain(|name, _| learner.params().iter().any(|param| param.name == name));
            one.learner = learner;
        },
    );
    let learners = move || {
        let offered = |one: &Learner| {
            *one == learner.get() || plan.get().is_none_or(|plan| one.suits(plan.task))
        };
        Learner::ALL
            .into_iter()
            .filter(offered)
            .map(|one| (one, one.title().to_owned()))
            .collect()
    };
    let params = move |learner: Learner| {
        view! {
            <p class="help">{learner.summary()}" Give a parameter several values, with commas between them, to try each."</p>
            <div class="fields params">{learner.params().iter().map(|param| param_field(experiment, param)).collect_view()}</div>
        }
    };
    let form = move || {
        view! {
            <div class="stack form">
                <div class="fields">{Field::new("Name").text(field!(experiment.name))}{select("Learner", learner, learners)}</div>
                {when(move || Some(learner.get()), params)}
                {strays(experiment)}
                {fold("More options", move || options::form(bench, experiment, plan))}
            </div>
        }
    };
    view! {
        <li>
            <div class="summary">
                <p class="words">
                    <strong>{move || experiment.get().name}</strong><span class="muted">{about}</span>" "
                    {when(state, |(class, words)| view! { <span class=class>{words}</span> })}
                </p>
                <p class="count">{move || plan.get().map(|plan| text::counted(plan.fits, "fit"))}</p>
                <div class="tools">
                    {when(move || Some(is_open.get()), edit)}
                    {quiet("Remove", format!("Remove model {number}"), move || all.remove(index))}
                </div>
            </div>
            {when(move || planned.get()?.err(), |fault| problem(&fault.message))}
            {show(move || is_open.get(), form)}
        </li>
    }
    .into_any()
}

fn param_field(experiment: Bound<Experiment>, param: &'static Param) -> AnyView {
    let value = experiment.part(
        |one| one.params.get(param.name).cloned(),
        |one, value| {
            _ = match value {
                Some(value) => one.params.insert(param.name.to_owned(), value),
                None => one.params.shift_remove(param.name),
            }
        },
    );
    let (placeholder, help) = values::hints(param);
    let mut field = Field::new(param.name).help(help).placeholder(placeholder);
    if let Domain::Choice(choices) = param.domain {
        field = field.suggest(|| choices.iter().map(ToString::to_string).collect());
    }
    field.parsed(
        value,
        |value| value.as_ref().map(tables::param_text).unwrap_or_default(),
        |text| values::param(param, text),
    )
}

/// A recipe from a file can name a parameter that its learner lacks, and which therefore has no field.
fn strays(experiment: Bound<Experiment>) -> AnyView {
    let stray = move || {
        experiment.with(|one| {
            one.params
                .keys()
                .find(|name| one.learner.params().iter().all(|param| param.name != *name))
                .cloned()
        })
    };
    when(stray, move |name| {
        let words = format!("Remove the unknown parameter {name}");
        quiet(&words, &words, move || {
            experiment.update(|one| _ = one.params.shift_remove(&name))
        })
    })
}
