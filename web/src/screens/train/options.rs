//! The less usual settings of an experiment.

use leptos::prelude::*;
use tablab_format::metric::Metric;
use tablab_format::recipe::{ClassWeight, Experiment, RandomSearch, Task, Threshold, Weighting};
use tablab_format::report::Plan;
use tablab_forms::values;

use crate::field;
use crate::state::{Bench, Bound};
use crate::widgets::{Field, check, checklist, options, select, select_of, show, when};

pub fn form(bench: Bench, experiment: Bound<Experiment>, plan: Memo<Option<Plan>>) -> AnyView {
    // A faulty setting takes the plan away, and must not take its own field with it.
    let plan = Memo::new(move |last: Option<&Option<Plan>>| plan.get().or_else(|| last?.clone()));
    let classes = Memo::new(move |_| plan.get().map(|plan| plan.classes).unwrap_or_default());
    let targets = move || {
        bench
            .column_names()
            .into_iter()
            .map(|name| (name.clone(), name))
            .collect()
    };
    let target = experiment.part(
        |one| one.target.clone(),
        |one, target| {
            *one = Experiment {
                params: one.params.clone(),
                features: one.features.take(),
                ..Experiment::new(&one.name, &target, one.learner)
            };
        },
    );
    let tasks = [
        (None, "Automatic"),
        (Some(Task::Classification), "Classes"),
        (Some(Task::Regression), "A number"),
    ];
    let task = experiment.part(
        |one| one.task,
        |one, task| {
            one.task = task;
            one.metric = None;
            one.positive = None;
            one.threshold = None;
            one.class_weight = None;
            if task.is_some_and(|task| !one.learner.suits(task)) {
                one.learner = tablab_format::learner::Learner::Forest;
                one.params = Default::default();
            }
        },
    );
    let metrics = move || {
        let all = plan
            .get()
            .map(|plan| Metric::of_task(plan.task))
            .unwrap_or_default();
        [(None, "Automatic".to_owned())]
            .into_iter()
            .chain(
                all.iter()
                    .map(|&metric| (Some(metric), metric.title().to_owned())),
            )
            .collect()
    };
    let positives = move || {
        let automatic = plan
            .get()
            .and_then(|plan| plan.positive)
            .filter(|_| experiment.get().positive.is_none());
        options(
            &automatic.map_or_else(
                || "Automatic".to_owned(),
                |class| format!("Automatic ({class})"),
            ),
            classes.get(),
        )
    };
    let budget = Field::new("Random search")
        .placeholder("Try every mix")
        .help("Tries at most this many mixes of the values.")
        .parsed(
            field!(experiment.search),
            |search| {
                search
                    .map(|search| search.budget.to_string())
                    .unwrap_or_default()
            },
            |text| {
                (!text.is_empty())
                    .then(|| {
                        values::whole(text, 1, 100_000).map(|budget| RandomSearch {
                            budget: budget as u32,
                        })
                    })
                    .transpose()
            },
        );
    let features = field!(experiment.features);
    let has_own = Bound::new(
        move || features.get().is_some(),
        move |own: bool| {
            features.set(own.then(|| {
                plan.get_untracked()
                    .map(|plan| plan.features)
                    .unwrap_or_default()
            }))
        },
    );
    let own = move || {
        let names = move || {
            bench
                .column_names()
                .into_iter()
                .filter(|name| *name != target.get())
                .collect()
        };
        checklist(
            "Its features",
            names,
            features.part(
                |names| names.clone().unwrap_or_default(),
                |all, names| *all = Some(names),
            ),
        )
    };
    let two_classes = move || {
        (
            select("Positive class", field!(experiment.positive), positives),
            threshold(field!(experiment.threshold)),
        )
    };
    view! {
        <div class="fields">
            {select("Target", target, targets)}
            {select_of("It predicts", task, tasks)}
            {select("Rank by", field!(experiment.metric), metrics)}
            {budget}
        </div>
        <div class="fields">
            {show(move || classes.read().len() == 2, two_classes)}
            {show(move || !classes.read().is_empty(), move || weights(field!(experiment.class_weight), classes))}
        </div>
        {check("Once it is judged, fit it again on all rows", field!(experiment.refit_all))}
        {check("Give it features of its own", has_own)}
        {show(move || has_own.get(), own)}
    }
    .into_any()
}

fn threshold(threshold: Bound<Option<Threshold>>) -> AnyView {
    const FIXED: Option<Threshold> = Some(Threshold::Fixed(0.5));
    let best = |metric| Some(Threshold::BestFor(metric));
    let rules = [
        (None, "One half"),
        (best(Metric::F1), "Best for F1"),
        (best(Metric::Accuracy), "Best for accuracy"),
        (best(Metric::BalancedAccuracy), "Best for balanced accuracy"),
        (FIXED, "This one:"),
    ];
    let fixed = |threshold: &Option<Threshold>| {
        if let Some(Threshold::Fixed(value)) = threshold {
            Some(*value)
        } else {
            None
        }
    };
    let rule = threshold.part(
        move |now| if fixed(now).is_some() { FIXED } else { *now },
        |now, rule| *now = rule,
    );
    let probability = move || {
        let parse = |text: &str| {
            values::number(text)
                .ok()
                .filter(|p| (0.0..=1.0).contains(p))
                .ok_or("Type a number from 0 to 1.".to_owned())
        };
        let value =
            threshold.passing_part(fixed, |now, value| *now = Some(Threshold::Fixed(value)));
        value.map(|value| Field::new("Probability").parsed(value, f64::to_string, parse))
    };
    (
        select_of("Threshold", rule, rules),
        show(move || rule.get() == FIXED, probability),
    )
        .into_any()
}

fn weights(weights: Bound<Option<ClassWeight>>, classes: Memo<Vec<String>>) -> AnyView {
    let by_class = || Some(ClassWeight::ByClass(Default::default()));
    let rules = [
        (None, "Each row the same"),
        (
            Some(ClassWeight::Rule(Weighting::Balanced)),
            "Each class the same",
        ),
        (by_class(), "These:"),
    ];
    let rule = weights.part(
        move |now| {
            if matches!(now, Some(ClassWeight::ByClass(_))) {
                by_class()
            } else {
                now.clone()
            }
        },
        |now, rule| *now = rule,
    );
    let one = move |class: String| {
        let read = class.clone();
        let written = class.clone();
        let weight = weights.part(
            move |now| {
                if let Some(ClassWeight::ByClass(given)) = now {
                    given.get(&read).copied().unwrap_or(1.0)
                } else {
                    1.0
                }
            },
            move |now, weight| {
                if let Some(ClassWeight::ByClass(given)) = now {
                    given.insert(written.clone(), weight);
                }
            },
        );
        Field::new(format!("Weight of {class}")).parsed(weight, f64::to_string, values::number)
    };
    let fields = when(
        move || (rule.get() == by_class()).then(|| classes.get()),
        move |classes| classes.into_iter().map(one).collect_view(),
    );
    (select_of("Class weights", rule, rules), fields).into_any()
}
