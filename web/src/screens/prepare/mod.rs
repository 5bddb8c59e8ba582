//! Step 2, Prepare: the cleaning steps, and the table that they leave.

mod forms;

use leptos::prelude::*;
use tablab_charts::text;
use tablab_format::recipe::{Action, Step};
use tablab_format::report::StepReport;
use tablab_format::schema::{ColumnSummary, ColumnType};
use tablab_forms::bins::Bins;
use tablab_forms::filter::{self, Condition};
use tablab_forms::{columns, sql_name};

use crate::field;
use crate::state::{Bench, Bound};
use crate::widgets::{
    button, button_if, check, each, grid, notes, problem, prose, quiet, show, trouble, when,
};

/// The columns that a step can use, with a summary where one is known.
type Available = Vec<(String, Option<ColumnSummary>)>;

fn available(bench: Bench, steps: &[Step]) -> Available {
    let (Some(raw), Some(cleaned)) = (bench.raw.get(), bench.cleaned.get()) else {
        return Vec::new();
    };
    columns::after(&raw.columns, steps, &cleaned.columns)
        .into_iter()
        .map(|(name, summary)| (name, summary.cloned()))
        .collect()
}

pub fn screen(bench: Bench) -> AnyView {
    let recipe = bench.recipe;
    let steps = field!(recipe.steps);
    let editing = RwSignal::new(None);
    let add = move |action: Action| {
        editing.set(Some(steps.with(Vec::len)));
        steps.update(|steps| steps.push(action.into()));
    };
    let summaries = move || {
        bench
            .cleaned
            .map(|table| table.columns.clone())
            .unwrap_or_default()
    };
    let number = move || {
        let numbers = summaries()
            .into_iter()
            .filter(|column| column.kind == ColumnType::Number);
        let counts_rows = |column: &ColumnSummary| {
            column.histogram.iter().sum::<usize>() as f64 - 1.0
                == column.max.unwrap_or(0.0) - column.min.unwrap_or(0.0)
        };
        numbers
            .rev()
            .max_by_key(|column| (!counts_rows(column), column.distinct.min(20)))
    };
    let first_name = move || bench.column_names().into_iter().next().unwrap_or_default();
    let fresh_name = move |wanted: &str| columns::unused_name(wanted, &bench.column_names());
    let add_filter = move || {
        add(Action::Filter(filter::write(
            &[Condition::present(&first_name())],
            |_| false,
        )))
    };
    let add_formula = move || {
        add(Action::Derive {
            name: fresh_name("new_column"),
            sql: sql_name(&first_name()),
        })
    };
    let add_bins = move || {
        let Some(ColumnSummary { name, min, max, .. }) = number() else {
            return;
        };
        let sql = Bins::across(&name, min.unwrap_or(0.0), max.unwrap_or(1.0)).to_sql();
        add(Action::Derive {
            name: fresh_name(&format!("{name}_bin")),
            sql,
        });
    };
    let start = move || {
        bench
            .raw
            .map(|raw| format!("The file has {}.", text::counted(raw.rows, "row")))
    };
    view! {
        <section class="panel">
            <div class="row spread"><h2>"Steps"</h2><p class="muted">{start}</p></div>
            {show(move || steps.with(Vec::is_empty), || view! { <p class="muted">"There are none yet. A clean table needs none."</p> })}
            <ol class="step-list">{each(move || 0..steps.with(Vec::len), move |index| card(bench, steps, index, editing))}</ol>
            <div class="row">
                {button("Filter rows", add_filter)}
                {button("Drop columns", move || add(Action::Drop(Vec::new())))}
                {button("Add a column", add_formula)}
                {button_if("Bin a number", move || number().is_some(), add_bins)}
                {button("Drop repeated rows", move || add(Action::Distinct))}
            </div>
        </section>
        <section class="panel">
            <h2>"The cleaned table"</h2>
            {trouble(move || bench.cleaned.trouble.get())}
            {grid("cleaned table", move || bench.table.get(), bench.cleaned, None)}
        </section>
    }
    .into_any()
}

fn card(
    bench: Bench,
    steps: Bound<Vec<Step>>,
    index: usize,
    editing: RwSignal<Option<usize>>,
) -> Option<AnyView> {
    let step = steps.item(index)?;
    let number = index + 1;
    let action = field!(step.action);
    let report = Memo::new(move |_| {
        bench
            .cleaned
            .map(|table| table.steps.get(index).cloned())
            .flatten()
            .unwrap_or_default()
    });
    let is_open = move || editing.get() == Some(index);
    let swap = move |other: usize| {
        editing.set(None);
        steps.update(|steps| _ = (other < steps.len()).then(|| steps.swap(index, other)));
    };
    let remove = move || {
        editing.set(None);
        steps.remove(index);
    };
    let outcome = move || {
        let StepReport { rows, removed, .. } = *report.read();
        let removed = if removed > 0 {
            format!(" (−{})", text::count(removed))
        } else {
            String::new()
        };
        format!("{}{removed}", text::counted(rows, "row"))
    };
    let edit = move |open: bool| {
        let words = if open { "Done" } else { "Edit" };
        quiet(words, format!("{words}: step {number}"), move || {
            editing.set((!open).then_some(index))
        })
    };
    let form = move || {
        let columns = Memo::new(move |_| {
            steps.with(|steps| available(bench, &steps[..index.min(steps.len())]))
        });
        forms::of(action, columns, move || report.get().problem)
    };
    let view = view! {
        <li class:off=move || step.get().off>
            <div class="summary">
                <div class="switch">{check(format!("Step {number} is on"), step.part(|step| !step.off, |step, on| step.off = !on))}</div>
                <p class="words">{when(move || Some(action.with(text::action)), |words| prose(&words))}</p>
                <p class="count">{outcome}</p>
                <div class="tools">
                    {when(move || Some(is_open()), edit)}
                    {quiet("↑", format!("Move step {number} up"), move || swap(index.wrapping_sub(1)))}
                    {quiet("↓", format!("Move step {number} down"), move || swap(index + 1))}
                    {quiet("Remove", format!("Remove step {number}"), remove)}
                </div>
            </div>
            {show(is_open, form)}
            {when(move || report.get().problem.filter(|_| !is_open()), |fault| problem(&fault.message))}
            {notes(bench, move || report.get().notes)}
        </li>
    };
    Some(view.into_any())
}
