//! Explaining a model. Each explanation is computed on demand, as a job.

use leptos::prelude::*;
use tablab_charts::explanations;
use tablab_format::explain::{ExplanationRequest, ExplanationResult};
use tablab_format::learner::Capabilities;
use tablab_format::protocol::Explain;
use tablab_format::recipe::preprocess::{self, TEXT};
use tablab_forms::{values, weakest};

use super::shown_model::ShownModel;
use super::words::WordsPanel;
use crate::state::{Binding, JobResource};
use crate::widgets::{
    Button, Chart, JobStatus, Keyed, Select, SelectOptions, Table, TextBinding, TextField, When,
    labelled, name_options, optional_name_options,
};

#[derive(Clone, Copy, PartialEq)]
enum ExplanationKind {
    Words,
    PermutationImportance,
    PartialDependence,
    ShapValues,
    Tree,
    LearningCurveBySize,
    LearningCurveByRound,
}

fn kinds_for(capabilities: Capabilities, has_text: bool) -> SelectOptions<ExplanationKind> {
    use ExplanationKind::*;
    let mut kinds = labelled([
        (Words, "Which words matter?"),
        (PermutationImportance, "Which columns matter?"),
        (PartialDependence, "How does one column move it?"),
        (ShapValues, "Why this row's prediction?"),
        (Tree, "What does a tree look like?"),
        (LearningCurveBySize, "Would more rows help?"),
        (LearningCurveByRound, "Would more trees help?"),
    ]);
    kinds.retain(|(kind, _)| match kind {
        Words => has_text,
        Tree => capabilities.has_trees,
        LearningCurveByRound => capabilities.has_rounds,
        _ => true,
    });
    kinds
}

#[component]
pub fn ExplainPanel(shown: ShownModel) -> impl IntoView {
    let ShownModel { state, trained, .. } = shown;
    let report = &trained.get_value().report;
    let capabilities = report.learner.capabilities();
    let has_many_classes = report.classes.len() > 2;
    let kinds = kinds_for(
        capabilities,
        preprocess::get(&report.params, TEXT).is_some(),
    );
    let kind = Binding::local(kinds[0].0);
    let column = Binding::local(report.features.first().cloned().unwrap_or_default());
    let row = Binding::local(1);
    let class = Binding::local(None);
    let tree = Binding::local(1);
    let depth = Binding::local(3);
    let request = move || {
        Some(match kind.get() {
            ExplanationKind::Words => return None,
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
        })
    };
    let explanation = JobResource::new(state, "Explaining", move || {
        Some(Explain {
            basis: trained.get_value().basis.clone(),
            model: trained.get_value().model.clone(),
            question: request()?,
        })
    });
    let figure = move || {
        Some(explanations::figure(
            &untrack(request)?,
            &*explanation.get()?,
        ))
    };
    let ranked_columns = move || match &explanation.get()?.answer {
        ExplanationResult::Importance { columns, .. } if columns.len() > 1 => {
            Some(weakest::weakest_first(columns))
        }
        _ => None,
    };
    let is = move |wanted| move || kind.get() == wanted;
    let columns = move || name_options(trained.get_value().report.features.clone());
    let classes = move || {
        optional_name_options(
            "The predicted one",
            trained.get_value().report.classes.clone(),
        )
    };
    view! {
        <div class="fields question">
            <Select label="Ask the model" value=kind options=kinds />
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
        </div>
        <When condition=is(ExplanationKind::Words)>
            <WordsPanel shown />
        </When>
        <JobStatus job=explanation.job />
        <Keyed value=ranked_columns let:columns>
            <DropWeakest shown columns />
        </Keyed>
        <Chart figure />
        <Keyed value=move || explanations::all_importances(&*explanation.get()?) let:table>
            <Table name="Every column's importance" table />
        </Keyed>
    }
}

/// `columns` come weakest first.
#[component]
fn DropWeakest(shown: ShownModel, columns: Vec<String>) -> impl IntoView {
    let max = columns.len() - 1;
    let count = Binding::local(columns.len().div_ceil(10));
    let columns = StoredValue::new(columns);
    let weakest = move || columns.get_value()[..count.get()].to_vec();
    let drop = move || {
        let report = &shown.get().report;
        shown.edit_and_train(&|recipe| {
            weakest::leave_out(recipe, &report.target, &report.features, &weakest());
        });
    };
    let can_drop = move || shown.state.can_run() && shown.state.is_fresh(&shown.get());
    let listed = move || {
        format!(
            "The weakest are those whose bars are nearest to 0: {}. They are picked on the test \
             rows, so afterwards trust the cross-validated score more than the test score.",
            weakest().join(", ")
        )
    };
    view! {
        <div class="fields">
            <CountField label="Weakest columns to drop" value=count max=max as u32 />
            <Button label="Drop them and train again" enabled=can_drop on_click=drop />
        </div>
        <p class="help">{listed}</p>
    }
}

/// A whole number from 1 up.
#[component]
fn CountField(label: &'static str, value: Binding<usize>, max: u32) -> impl IntoView {
    let parse = move |text: &str| Ok(values::integer(text, 1, max.into())? as usize);
    view! { <TextField label value=TextBinding::new(value, usize::to_string, parse) /> }
}
