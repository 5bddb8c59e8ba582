//! Step 4, Train: the target, the features, the split and the models.

mod experiment;
mod options;
mod split;

use leptos::prelude::*;
use tablab_charts::text;
use tablab_format::learner::Learner;
use tablab_format::note;
use tablab_format::protocol::Suggest;
use tablab_format::recipe::{Experiment, Recipe};
use tablab_format::report::Plan;
use tablab_forms::columns;

use crate::browser::{self, engine};
use crate::field;
use crate::state::{Bench, Bound, training};
use crate::widgets::{button, checklist, each, notes_for, options, primary, select, show, trouble};

/// The target, if all experiments share one.
fn common_target(recipe: &Recipe) -> Option<String> {
    let first = &recipe.experiments.first()?.target;
    recipe
        .experiments
        .iter()
        .all(|experiment| experiment.target == *first)
        .then(|| first.clone())
}

/// The short way to a model: pick a column, which sets up the usual comparison, and press Train.
pub fn target_bar(bench: Bench) -> AnyView {
    let recipe = bench.recipe;
    let refusal = RwSignal::new(None);
    let is_choosing = RwSignal::new(false);
    let tasks = crate::state::Tasks::here();
    let choose = move |target: Option<String>| {
        let (Some(target), Some(table)) = (target, bench.table.get_untracked()) else {
            return;
        };
        is_choosing.set(true);
        tasks.spawn(async move {
            let suggested = engine::ask(Suggest {
                table,
                target,
                task: None,
            })
            .await;
            refusal.set(
                suggested
                    .map(|experiments| recipe.update(|recipe| recipe.experiments = experiments))
                    .err(),
            );
            is_choosing.set(false);
        });
    };
    let choices = move || {
        let several =
            recipe.with(|recipe| !recipe.experiments.is_empty() && common_target(recipe).is_none());
        options(
            if several { "Several" } else { "Choose…" },
            bench.column_names(),
        )
    };
    let can_train = move || bench.can_run() && !is_choosing.get() && refusal.read().is_none();
    view! {
        <section class="panel">
            <div class="fields">
                {select("Column to predict", Bound::new(move || recipe.with(common_target), choose), choices)}
                {primary("Train", can_train, move || training::run(bench, browser::now()))}
                <p class="aside">{move || outlook(bench)}</p>
            </div>
            {trouble(move || refusal.get())}
        </section>
    }
    .into_any()
}

fn plans(bench: Bench) -> Vec<Option<Plan>> {
    bench
        .plans
        .map(|plans| plans.iter().map(|plan| plan.clone().ok()).collect())
        .unwrap_or_default()
}

/// What pressing Train will do.
fn outlook(bench: Bench) -> String {
    let experiments = bench.recipe.get().experiments;
    let results = bench.results();
    if experiments.is_empty() {
        return "Pick one to compare a linear model, a forest and boosting with a baseline."
            .to_owned();
    }
    let is_fresh = |name: &str| {
        results
            .iter()
            .any(|trained| trained.report.name == name && bench.is_fresh(trained))
    };
    let fresh = experiments
        .iter()
        .filter(|experiment| is_fresh(&experiment.name))
        .count();
    if fresh == experiments.len() {
        return "Every model is up to date.".to_owned();
    }
    let wanted = experiments
        .iter()
        .zip(plans(bench))
        .filter(|(experiment, _)| !is_fresh(&experiment.name));
    let fits = text::counted(wanted.filter_map(|(_, plan)| Some(plan?.fits)).sum(), "fit");
    let rest = if fresh > 0 {
        format!(" The other {fresh} will be kept.")
    } else {
        String::new()
    };
    format!(
        "{} to train, in {fits}.{rest}",
        text::counted(experiments.len() - fresh, "model")
    )
}

pub fn screen(bench: Bench) -> AnyView {
    let recipe = bench.recipe;
    let experiments = field!(recipe.experiments);
    let card = move |index| {
        experiments
            .item(index)
            .map(|one| experiment::card(bench, one, index, experiments))
    };
    let settings = move || {
        view! {
            <section class="panel"><h2>"Features"</h2>{features(bench)}</section>
            <section class="panel"><h2>"Rows"</h2>{split::form(bench, field!(recipe.split))}</section>
            <section class="panel">
                <h2>"Models"</h2>
                <ol class="step-list">{each(move || 0..experiments.with(Vec::len), card)}</ol>
                {adder(bench, experiments)}
            </section>
        }
    };
    view! {
        {target_bar(bench)}
        {trouble(move || bench.plans.trouble.get())}
        {show(move || !experiments.with(Vec::is_empty), settings)}
    }
    .into_any()
}

fn features(bench: Bench) -> AnyView {
    let recipe = bench.recipe;
    // While they are automatic, the boxes show what the engine chose.
    let automatic = move || {
        let experiments = recipe.get().experiments;
        let plan = experiments
            .iter()
            .zip(plans(bench))
            .find_map(|(experiment, plan)| plan.filter(|_| experiment.features.is_none()));
        plan.map(|plan| plan.features).unwrap_or_default()
    };
    let chosen = field!(recipe.features);
    let ticked = Bound::new(
        move || chosen.get().unwrap_or_else(automatic),
        move |names| chosen.set(Some(names)),
    );
    let names = move || {
        let target = recipe.with(common_target);
        bench
            .column_names()
            .into_iter()
            .filter(|name| Some(name) != target.as_ref())
            .collect()
    };
    let notes = move || {
        let plans = recipe.get().experiments.into_iter().zip(plans(bench));
        note::gather(plans.filter_map(|(experiment, plan)| Some((experiment.name, plan?.notes))))
    };
    let own = move || {
        let experiments = recipe
            .get()
            .experiments
            .into_iter()
            .filter(|experiment| experiment.features.is_some());
        let names: Vec<String> = experiments.map(|experiment| experiment.name).collect();
        (!names.is_empty()).then(|| {
            format!(
                "These have features of their own, under Edit: {}.",
                names.join(", ")
            )
        })
    };
    view! {
        {checklist("Columns to learn from", names, ticked)}
        <p class="help">{own}</p>
        {show(move || chosen.get().is_some(), move || view! { <div class="row">{button("Choose them automatically", move || chosen.set(None))}</div> })}
        {notes_for(bench, notes)}
    }
    .into_any()
}

fn adder(bench: Bench, experiments: Bound<Vec<Experiment>>) -> AnyView {
    let suits = move |learner: Learner| {
        plans(bench)
            .pop()
            .flatten()
            .is_none_or(|plan| learner.suits(plan.task))
    };
    let add = move |learner: Learner| {
        experiments.update(|all| {
            let taken: Vec<String> = all
                .iter()
                .map(|experiment| experiment.name.clone())
                .collect();
            let name = columns::unused_name(learner.name(), &taken);
            all.extend(all.last().cloned().map(|last| Experiment {
                name,
                learner,
                params: Default::default(),
                search: None,
                ..last
            }));
        });
    };
    let one = move |learner: Learner| {
        show(
            move || suits(learner),
            move || button(learner.title(), move || add(learner)),
        )
    };
    view! { <div class="row" role="group" aria-label="Add a model"><span class="muted">"Add:"</span>{Learner::ALL.map(one).into_iter().collect_view()}</div> }.into_any()
}
