//! Asking a model about itself. Each answer is computed on demand, as a job.

use std::sync::Arc;

use leptos::prelude::*;
use tablab_charts::explanations;
use tablab_format::explain::ExplanationRequest;
use tablab_format::learner::Learner;
use tablab_format::project::TrainedModel;
use tablab_format::protocol::Explain;
use tablab_forms::values;

use crate::browser::engine::Trouble;
use crate::state::{Bench, Bound, training};
use crate::widgets::{Field, chart, options, primary, problem, select, select_of, when};

#[derive(Clone, Copy, PartialEq)]
enum Topic {
    Importance,
    Dependence,
    Why,
    Tree,
    BySize,
    ByRound,
}

fn topics(learner: Learner) -> impl Iterator<Item = (Topic, &'static str)> {
    let all = [
        (Topic::Importance, "Which columns matter?", true),
        (Topic::Dependence, "How does one column move it?", true),
        (Topic::Why, "Why this row's prediction?", true),
        (
            Topic::Tree,
            "What does a tree look like?",
            matches!(learner, Learner::Tree | Learner::Forest | Learner::Boosting),
        ),
        (Topic::BySize, "Would more rows help?", true),
        (
            Topic::ByRound,
            "Would more trees help?",
            learner == Learner::Boosting,
        ),
    ];
    all.into_iter()
        .filter(|(.., applies)| *applies)
        .map(|(topic, words, _)| (topic, words))
}

pub fn panel(bench: Bench, trained: Arc<TrainedModel>) -> AnyView {
    let trained = StoredValue::new(trained);
    let report = trained.read_value().report.clone();
    let topic = Bound::local(Topic::Importance);
    let column = Bound::local(report.features.first().cloned().unwrap_or_default());
    let row = Bound::local(1);
    let class = Bound::local(None);
    let tree = Bound::local(1);
    let depth = Bound::local(3);
    let figure = RwSignal::new(None);
    let refusal = RwSignal::new(None);
    let ask = move || {
        let question = match topic.get() {
            Topic::Importance => ExplanationRequest::Importance,
            Topic::Dependence => ExplanationRequest::Dependence {
                column: column.get(),
            },
            Topic::Why => ExplanationRequest::Why {
                row: row.get() - 1,
                class: class.get(),
            },
            Topic::Tree => ExplanationRequest::Tree {
                index: tree.get() - 1,
                depth: depth.get(),
            },
            Topic::BySize => ExplanationRequest::LearningBySize,
            Topic::ByRound => ExplanationRequest::LearningByRound,
        };
        let TrainedModel { basis, model, .. } = TrainedModel::clone(&trained.read_value());
        // The job belongs to the workbench, so that its progress bar goes even if this panel has gone first.
        bench.tasks.spawn(async move {
            let answer = training::job(
                bench,
                "Explaining",
                Explain {
                    basis,
                    model,
                    question: question.clone(),
                },
                &mut |_, _| {},
            )
            .await;
            figure.try_set(
                answer
                    .as_ref()
                    .ok()
                    .map(|answer| explanations::figure(&question, answer)),
            );
            refusal.try_set(
                answer
                    .err()
                    .filter(|trouble| *trouble != Trouble::Cancelled),
            );
        });
    };
    let count = |label, value, most| {
        Field::new(label).parsed(value, usize::to_string, move |text| {
            values::whole(text, 1, most).map(|count| count as usize)
        })
    };
    let learner = report.learner;
    let details = move |topic| {
        let features = report.features.clone();
        let classes = report.classes.clone();
        match topic {
            Topic::Dependence => select("Column", column, move || {
                features
                    .iter()
                    .map(|name| (name.clone(), name.clone()))
                    .collect()
            }),
            Topic::Why => {
                let class = (classes.len() > 2).then(|| {
                    select("Class", class, move || {
                        options("The predicted one", classes.clone())
                    })
                });
                (
                    count("Row of the cleaned table", row, u64::from(u32::MAX)),
                    class,
                )
                    .into_any()
            }
            Topic::Tree => (
                (learner != Learner::Tree).then(|| count("Tree", tree, 1_000_000)),
                count("Depth", depth, 6),
            )
                .into_any(),
            _ => ().into_any(),
        }
    };
    view! {
        <div class="fields divided">
            {select_of("Ask the model", topic, topics(learner))}
            {when(move || Some(topic.get()), details)}
            {primary("Explain", move || bench.job.read().is_none(), ask)}
        </div>
        <div aria-live="polite">{when(move || refusal.get(), |trouble| problem(&trouble.to_string()))}</div>
        {chart(move || figure.get())}
    }
    .into_any()
}
