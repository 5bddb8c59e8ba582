//! The form of each kind of step. The simple forms write SQL and read it back, so the two always agree.

use leptos::prelude::*;
use tablab_format::note::InputError;
use tablab_format::recipe::Action;
use tablab_format::schema::{ColumnSummary, ColumnType};
use tablab_forms::bins::Bins;
use tablab_forms::filter::{self, Condition, Test};
use tablab_forms::values;

use super::Available;
use crate::field;
use crate::state::Bound;
use crate::widgets::{
    Field, button, checklist, each, problem, quiet, select, select_of, show, when,
};

pub fn of(
    action: Bound<Action>,
    columns: Memo<Available>,
    fault: impl Fn() -> Option<InputError> + Copy + Send + Sync + 'static,
) -> AnyView {
    let form = move |_| {
        let sql = action.part(
            |action| match action {
                Action::Filter(sql) | Action::Derive { sql, .. } => sql.clone(),
                _ => String::new(),
            },
            |action, text| {
                if let Action::Filter(sql) | Action::Derive { sql, .. } = action {
                    *sql = text;
                }
            },
        );
        let sql_box = |help| Field::new("As SQL").help(help).sql(fault).text(sql);
        match action.get() {
            Action::Filter(_) => {
                (conditions(sql, columns), sql_box("Such as `age >= 18 OR city IN ('Oslo', 'Rome')`.")).into_any()
            }
            Action::Derive { .. } => {
                let help =
                    "Such as `price / weight`, `YEAR(sold)` or `CASE WHEN age < 18 THEN 'child' ELSE 'adult' END`.";
                view! { <div class="fields">{name(action)}{bins(sql, columns)}</div>{sql_box(help)} }.into_any()
            }
            Action::Drop(_) => {
                let dropped = action.part(
                    |action| if let Action::Drop(names) = action { names.clone() } else { Vec::new() },
                    |action, names| *action = Action::Drop(names),
                );
                let list = checklist(
                    "Columns to drop",
                    move || columns.get().into_iter().map(|(name, _)| name).collect(),
                    dropped,
                );
                (list, when(fault, |fault| problem(&fault.message))).into_any()
            }
            Action::Distinct => {
                view! { <p class="help">"Of rows that agree in every column, the first is kept."</p> }.into_any()
            }
        }
    };
    view! { <div class="stack form">{when(move || Some(action.with(std::mem::discriminant)), form)}</div> }.into_any()
}

fn name(action: Bound<Action>) -> AnyView {
    Field::new("Name of the column").text(action.part(
        |action| {
            if let Action::Derive { name, .. } = action {
                name.clone()
            } else {
                String::new()
            }
        },
        |action, text| {
            if let Action::Derive { name, .. } = action {
                *name = text;
            }
        },
    ))
}

fn summary(columns: Memo<Available>, name: &str) -> Option<ColumnSummary> {
    columns
        .read()
        .iter()
        .find(|(known, _)| known.eq_ignore_ascii_case(name))?
        .1
        .clone()
}

fn column_select(
    column: Bound<String>,
    columns: Memo<Available>,
    offered: fn(Option<&ColumnSummary>) -> bool,
) -> AnyView {
    select("Column", column, move || {
        let mut names: Vec<String> = columns
            .get()
            .into_iter()
            .filter(|one| offered(one.1.as_ref()))
            .map(|one| one.0)
            .collect();
        names.extend(Some(column.get()).filter(|chosen| !names.contains(chosen)));
        names.into_iter().map(|name| (name.clone(), name)).collect()
    })
}

fn conditions(sql: Bound<String>, columns: Memo<Available>) -> AnyView {
    let is_number = move |name: &str| {
        untrack(|| summary(columns, name)).is_none_or(|column| column.kind == ColumnType::Number)
    };
    let list = sql.part(
        |sql| filter::read(sql).unwrap_or_default(),
        move |sql, list| *sql = filter::write(&list, is_number),
    );
    let line = move |index: usize| {
        list.item(index)
            .map(|one| condition(one, columns, index, list))
    };
    let add = move || {
        list.update(|list| list.extend(list.last().map(|last| Condition::present(&last.column))))
    };
    view! {
        {each(move || 0..list.with(Vec::len), line)}
        {show(move || !list.with(Vec::is_empty), move || view! { <div class="row">{button("And…", add)}</div> })}
    }
    .into_any()
}

fn condition(
    one: Bound<Condition>,
    columns: Memo<Available>,
    index: usize,
    list: Bound<Vec<Condition>>,
) -> AnyView {
    // A new column or test starts from a value that makes sense for it, not from an error.
    let typical = move |name: &str| {
        let column = untrack(|| summary(columns, name))?;
        let low = column.min.map(|low| {
            if column.kind == ColumnType::Datetime {
                tablab_charts::text::moment(low)
            } else {
                low.to_string()
            }
        });
        low.or_else(|| {
            column
                .levels
                .into_iter()
                .map(|(level, _)| level)
                .find(|level| !level.contains(','))
        })
    };
    let column = one.part(
        |one| one.column.clone(),
        move |one, column| (one.value, one.column) = (typical(&column).unwrap_or_default(), column),
    );
    let test = one.part(
        |one| one.test,
        move |one, test| {
            if !one.test.takes_value() {
                one.value = typical(&one.column).unwrap_or_default();
            }
            one.test = test;
        },
    );
    let value = move |is_list: bool| {
        let levels = move || {
            summary(columns, &column.get())
                .into_iter()
                .flat_map(|column| column.levels)
                .map(|one| one.0)
                .collect()
        };
        Field::new(if is_list {
            "Values, with commas"
        } else {
            "Value"
        })
        .suggest(levels)
        .text(field!(one.value))
    };
    let remove = move || {
        quiet(
            "Remove",
            format!("Remove condition {}", index + 1),
            move || list.remove(index),
        )
    };
    view! {
        <div class="fields">
            {column_select(column, columns, |_| true)}
            {select_of("Test", test, Test::ALL.map(|(test, _, words)| (test, words)))}
            {when(move || test.get().takes_value().then(|| test.get().takes_list()), value)}
            {show(move || list.with(Vec::len) > 1, remove)}
        </div>
    }
    .into_any()
}

fn bins(sql: Bound<String>, columns: Memo<Available>) -> AnyView {
    let form = move || {
        let bins = sql.passing_part(|sql| Bins::from_sql(sql), |sql, bins| *sql = bins.to_sql())?;
        let column = bins.part(
            |bins| bins.column.clone(),
            move |bins, name| {
                let range = untrack(|| summary(columns, &name))
                    .and_then(|column| column.min.zip(column.max));
                let (low, high) = range.unwrap_or((0.0, 1.0));
                *bins = Bins::across(&name, low, high);
            },
        );
        let spell = |edges: &Vec<f64>| {
            edges
                .iter()
                .map(f64::to_string)
                .collect::<Vec<_>>()
                .join(", ")
        };
        let edges = Field::new("Edges")
            .help("A value on an edge goes up.")
            .parsed(field!(bins.edges), spell, values::rising_numbers);
        Some((
            column_select(column, columns, |column| {
                column.is_none_or(|column| column.kind == ColumnType::Number)
            }),
            edges,
        ))
    };
    show(move || sql.with(|sql| Bins::from_sql(sql).is_some()), form)
}
