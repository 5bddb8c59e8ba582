//! Explaining a model. Each explanation is computed on demand, as a job.

use std::sync::Arc;

use leptos::prelude::*;
use tablab_charts::explanations;
use tablab_format::explain::ExplanationRequest;
use tablab_format::learner::Capabilities;
use tablab_format::project::TrainedModel;
use tablab_format::protocol::Explain;
use tablab_forms::values;

use crate::browser::engine::WorkerError;
use crate::state::{Binding, ProjectState, training};
use crate::widgets::{
    Button, Chart, ErrorText, Keyed, Select, SelectOptions, TextBinding, TextField, When, labelled,
    name_options, optional_name_options,
};

#[derive(Clone, Copy, PartialEq)]
enum ExplanationKind {
    PermutationImportance,
    PartialDependence,
    ShapValues,
    Tree,
    LearningCurveBySize,
    LearningCurveByRound,
}

fn kinds_for(capabilities: Capabilities) -> SelectOptions<ExplanationKind> {
    use ExplanationKind::*;
    let mut kinds = labelled([
        (PermutationImportance, "Which columns matter?"),
        (PartialDependence, "How does one column move it?"),
        (ShapValues, "Why this row's prediction?"),
        (Tree, "What does a tree look like?"),
        (LearningCurveBySize, "Would more rows help?"),
        (LearningCurveByRound, "Would more trees help?"),
    ]);
    kinds.retain(|(kind, _)| match kind {
        Tree => capabilities.has_trees,
        LearningCurveByRound => capabilities.has_rounds,
        _ => true,
    });
    kinds
}

#[component]
pub fn ExplainPanel(state: ProjectState, trained: StoredValue<Arc<TrainedModel>>) -> impl IntoView {
    let report = &trained.get_value().report;
    let capabilities = report.learner.capabilities();
    let has_many_classes = report.classes.len() > 2;
    let kind = Binding::local(ExplanationKind::PermutationImportance);
    let column = Binding::local(report.features.first().cloned().unwrap_or_default());
    let row = Binding::local(1);
    let class = Binding::local(None);
    let tree = Binding::local(1);
    let depth = Binding::local(3);
    let figure = RwSignal::new(None);
    let error = RwSignal::new(None::<WorkerError>);
    let request = move || match kind.get() {
        ExplanationKind::PermutationImportance => ExplanationRequest::Importance,
        ExplanationKind::PartialDependence => ExplanationRequest::Dependence {
            column: column.get(),
        },
        ExplanationKind::ShapValues => ExplanationRequest::Why {
            row: row.get() - 1,
            class: class.get(),
        },
        ExplanationKind::Tree => ExplanationRequest::Tree {
            index: tree.get() - 1,
            depth: depth.get(),
        },
        ExplanationKind::LearningCurveBySize => ExplanationRequest::LearningBySize,
        ExplanationKind::LearningCurveByRound => ExplanationRequest::LearningByRound,
    };
    let explain = move || {
        let request = request();
        let call = Explain {
            basis: trained.get_value().basis.clone(),
            model: trained.get_value().model.clone(),
            question: request.clone(),
        };
        // The job belongs to the project, so that its progress bar goes even if this panel has gone
        // first.
        state.scope.spawn(async move {
            let result = training::run_job(state, "Explaining", call, &mut |_, _| {}).await;
            let explanation = result.as_ref().ok().map(|(explanation, _)| explanation);
            figure.try_set(explanation.map(|found| explanations::figure(&request, found)));
            error.try_set(
                result
                    .err()
                    .filter(|error| *error != WorkerError::Cancelled),
            );
        });
    };
    let is = move |wanted| move || kind.get() == wanted;
    let is_idle = move || state.job.read().is_none();
    let columns = move || name_options(trained.get_value().report.features.clone());
    let classes = move || {
        optional_name_options(
            "The predicted one",
            trained.get_value().report.classes.clone(),
        )
    };
    view! {
        <div class="fields divided">
            <Select label="Ask the model" value=kind options=kinds_for(capabilities) />
            <When condition=is(ExplanationKind::PartialDependence)>
                <Select label="Column" value=column options=columns />
            </When>
            <When condition=is(ExplanationKind::ShapValues)>
                <CountField label="Row of the cleaned table" value=row max=u32::MAX />
                <When condition=has_many_classes>
                    <Select label="Class" value=class options=classes />
                </When>
            </When>
            <When condition=is(ExplanationKind::Tree)>
                <When condition=capabilities.is_ensemble>
                    <CountField label="Tree" value=tree max=1_000_000 />
                </When>
                <CountField label="Depth" value=depth max=6 />
            </When>
            <Button label="Explain" class="primary" enabled=is_idle on_click=explain />
        </div>
        <div aria-live="polite">
            <Keyed value=move || error.get() let:error>
                <ErrorText message=error.to_string() />
            </Keyed>
        </div>
        <Chart figure />
    }
}

/// A whole number from 1 up.
#[component]
fn CountField(label: &'static str, value: Binding<usize>, max: u32) -> impl IntoView {
    let parse = move |text: &str| Ok(values::integer(text, 1, max.into())? as usize);
    view! { <TextField label value=TextBinding::new(value, usize::to_string, parse) /> }
}
