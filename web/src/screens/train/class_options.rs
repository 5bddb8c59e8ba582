//! The settings that only a classifier has: its positive class, threshold and class weights.

use leptos::prelude::*;
use tablab_format::metric::Metric;
use tablab_format::recipe::{ClassWeight, Experiment, Threshold, Weighting};
use tablab_format::report::Plan;
use tablab_forms::values;

use crate::state::{Binding, field};
use crate::widgets::{
    Keyed, Select, TextBinding, TextField, When, labelled, optional_name_options,
};

#[component]
pub fn ClassOptions(experiment: Binding<Experiment>, plan: Memo<Option<Plan>>) -> impl IntoView {
    let classes = Memo::new(move |_| plan.get().map(|plan| plan.classes).unwrap_or_default());
    let positive = field!(experiment.positive);
    let positive_options = move || {
        let automatic = match plan.get().and_then(|plan| plan.positive) {
            Some(class) if positive.get().is_none() => format!("Automatic ({class})"),
            _ => "Automatic".to_owned(),
        };
        optional_name_options(&automatic, classes.get())
    };
    view! {
        <div class="fields">
            <When condition=move || classes.read().len() == 2>
                <Select label="Positive class" value=positive options=positive_options />
                <ThresholdFields threshold=field!(experiment.threshold) />
            </When>
            <When condition=move || !classes.read().is_empty()>
                <ClassWeightFields weights=field!(experiment.class_weight) classes />
            </When>
        </div>
    }
}

#[component]
fn ThresholdFields(threshold: Binding<Option<Threshold>>) -> impl IntoView {
    /// Stands for every fixed threshold in the list of rules.
    const FIXED: Option<Threshold> = Some(Threshold::Fixed(0.5));
    let best_for = |metric| Some(Threshold::BestFor(metric));
    let rules = labelled([
        (None, "One half"),
        (best_for(Metric::F1), "Best for F1"),
        (best_for(Metric::Accuracy), "Best for accuracy"),
        (
            best_for(Metric::BalancedAccuracy),
            "Best for balanced accuracy",
        ),
        (FIXED, "This one:"),
    ]);
    let rule = threshold.lens(
        |threshold| match threshold {
            Some(Threshold::Fixed(_)) => FIXED,
            other => *other,
        },
        |threshold, rule| *threshold = rule,
    );
    view! {
        <Select label="Threshold" value=rule options=rules />
        <When condition=move || rule.get() == FIXED>
            <FixedThresholdField threshold />
        </When>
    }
}

#[component]
fn FixedThresholdField(threshold: Binding<Option<Threshold>>) -> impl IntoView {
    let probability = threshold.optional_lens(
        |threshold| match threshold {
            Some(Threshold::Fixed(probability)) => Some(*probability),
            _ => None,
        },
        |threshold, probability| *threshold = Some(Threshold::Fixed(probability)),
    )?;
    let parse = |text: &str| match values::number(text) {
        Ok(probability @ 0.0..=1.0) => Ok(probability),
        _ => Err("Type a number from 0 to 1.".to_owned()),
    };
    let value = TextBinding::new(probability, f64::to_string, parse);
    Some(view! { <TextField label="Probability" value /> })
}

#[component]
fn ClassWeightFields(
    weights: Binding<Option<ClassWeight>>,
    classes: Memo<Vec<String>>,
) -> impl IntoView {
    let by_class = || Some(ClassWeight::ByClass(Default::default()));
    let rules = labelled([
        (None, "Each row the same"),
        (
            Some(ClassWeight::Rule(Weighting::Balanced)),
            "Each class the same",
        ),
        (by_class(), "These:"),
    ]);
    let rule = weights.lens(
        move |weights| match weights {
            Some(ClassWeight::ByClass(_)) => by_class(),
            other => other.clone(),
        },
        |weights, rule| *weights = rule,
    );
    let weighted_classes = move || (rule.get() == by_class()).then(|| classes.get());
    let weight_field = move |name| view! { <ClassWeightField weights name /> };
    view! {
        <Select label="Class weights" value=rule options=rules />
        <Keyed value=weighted_classes let:classes>
            {classes.into_iter().map(weight_field).collect_view()}
        </Keyed>
    }
}

#[component]
fn ClassWeightField(weights: Binding<Option<ClassWeight>>, name: String) -> impl IntoView {
    let label = format!("Weight of {name}");
    let get = {
        let name = name.clone();
        move |weights: &Option<ClassWeight>| match weights {
            Some(ClassWeight::ByClass(by_class)) => by_class.get(&name).copied().unwrap_or(1.0),
            _ => 1.0,
        }
    };
    let weight = weights.lens(get, move |weights, weight| {
        if let Some(ClassWeight::ByClass(by_class)) = weights {
            by_class.insert(name.clone(), weight);
        }
    });
    view! { <TextField label value=TextBinding::new(weight, f64::to_string, values::number) /> }
}
