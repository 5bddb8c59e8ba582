//! The simple form of a column whose levels are renamed or merged.

use leptos::prelude::*;
use tablab_charts::text;
use tablab_format::schema::ColumnType;
use tablab_forms::recode::Recode;
use tablab_forms::values;

use super::step_columns::{ColumnSelect, StepColumns};
use crate::state::Binding;
use crate::widgets::{Button, ErrorAlert, Keyed, TextBinding, TextField, When, is_rejected};

/// The most levels that a merge can keep, and that have a field.
const MAX_KEPT: usize = 500;
const MAX_LISTED: usize = 60;

#[component]
pub fn RecodeColumn(sql: Binding<String>, columns: StepColumns) -> impl IntoView {
    let value = sql.lens(
        |sql| {
            Recode::from_sql(sql)
                .map(|own| own.column)
                .unwrap_or_default()
        },
        move |sql, name| {
            let column = untrack(|| columns.summary(&name));
            let is_cast = column.is_some_and(|column| column.kind != ColumnType::Category);
            *sql = Recode::new(&name, is_cast).to_sql();
        },
    );
    view! { <ColumnSelect value columns /> }
}

#[component]
pub fn RecodeLevels(sql: Binding<String>, columns: StepColumns) -> impl IntoView {
    let recode = sql.optional_lens(|sql| Recode::from_sql(sql), |sql, own| *sql = own.to_sql())?;
    let cells = columns.query(
        Signal::derive(move || recode.with(Recode::counts_sql)),
        MAX_KEPT + 1,
    );
    let counts = move || -> Vec<(String, usize)> {
        let count = |(_, row): &(usize, Vec<Option<String>>)| {
            Some((row.first()?.clone()?, row.get(1)?.as_ref()?.parse().ok()?))
        };
        let counts = cells.map(|cells| cells.rows.iter().filter_map(count).collect());
        counts.unwrap_or_default()
    };
    let level_field = move |(level, rows): (String, usize)| {
        let label = format!("{level} ({})", text::counted(rows, "row"));
        let placeholder = level.clone();
        let own = level.clone();
        let value = recode.lens(
            move |recode| {
                Some(recode.new_level(&own))
                    .filter(|new| *new != own)
                    .unwrap_or_default()
            },
            move |recode, new| recode.set_level(&level, &new),
        );
        view! { <TextField label placeholder value /> }
    };
    let listed = move || Some(Vec::from_iter(counts().into_iter().take(MAX_LISTED)));
    let help = move || {
        let unlisted = match counts().len() > MAX_LISTED {
            true => format!(" Only the {MAX_LISTED} most frequent are listed."),
            false => String::new(),
        };
        format!("Type a new name for any level. Levels with the same name become one.{unlisted}")
    };
    Some(view! {
        <MergeRare recode counts />
        <p class="help">{help}</p>
        <ErrorAlert error=cells.error />
        <div class="levels">
            <Keyed value=listed let:levels>
                {levels.into_iter().map(level_field).collect_view()}
            </Keyed>
        </div>
    })
}

#[component]
fn MergeRare(
    recode: Binding<Recode>,
    #[prop(into)] counts: Signal<Vec<(String, usize)>>,
) -> impl IntoView {
    const LIMIT: &str = "Rare: fewer rows than";
    let min_rows = Binding::local(10);
    let limit = TextBinding::new(min_rows, u64::to_string, |text| {
        values::integer(text, 1, u32::MAX.into())
    });
    let name = Binding::local(recode.get().others.unwrap_or_else(|| "Other".to_owned()));
    let is_common = move |(_, rows): &(String, usize)| *rows as u64 >= min_rows.get();
    let has_too_many = move || counts.read().get(MAX_KEPT).is_some_and(is_common);
    let can_merge = move || {
        let is_typed = !is_rejected(LIMIT) && !name.get().trim().is_empty();
        is_typed && !has_too_many() && !counts.read().is_empty()
    };
    let merge = move || {
        let min_rows = min_rows.get() as usize;
        recode.update(|recode| recode.merge_rare(&counts.get(), min_rows, name.get().trim()));
    };
    let keep_apart = move || recode.update(Recode::keep_others);
    let status = move || match recode.get().others {
        _ if has_too_many() => format!("Over {MAX_KEPT} levels would be kept. Raise the limit."),
        Some(merged) => format!("Rare levels, and any new ones in a later file, become {merged}."),
        None => String::new(),
    };
    view! {
        <div class="fields">
            <TextField label=LIMIT value=limit />
            <TextField label="Name for rare levels" value=name />
            <Button label="Merge the rare levels" enabled=can_merge on_click=merge />
            <When condition=move || recode.with(|recode| recode.others.is_some())>
                <Button label="Keep them apart" on_click=keep_apart />
            </When>
            <p class="aside" role="status">{status}</p>
        </div>
    }
}
