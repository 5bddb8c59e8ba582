//! The form of a view: its columns, its kind of chart and its query.

use leptos::prelude::*;
use tablab_format::protocol::{Open, TableInfo};
use tablab_format::recipe::{ChartKind, View};
use tablab_forms::{columns, values};

use crate::browser::engine::Trouble;
use crate::field;
use crate::state::{Bench, Bound, remote};
use crate::widgets::{Field, notes, options, select, select_of, show};

const KINDS: [(ChartKind, &str); 10] = [
    (ChartKind::Table, "Table"),
    (ChartKind::Bar, "Bar"),
    (ChartKind::Line, "Line"),
    (ChartKind::Area, "Area"),
    (ChartKind::Pie, "Pie"),
    (ChartKind::Histogram, "Histogram"),
    (ChartKind::Box, "Box"),
    (ChartKind::Scatter, "Scatter"),
    (ChartKind::Correlation, "Correlation matrix"),
    (ChartKind::Pca, "Principal components"),
];

fn fitting(view: &View, table: &TableInfo) -> Option<ChartKind> {
    let find = |name: &Option<String>| {
        table
            .columns
            .iter()
            .find(|column| Some(&column.name) == name.as_ref())
    };
    match (find(&view.x), find(&view.y)) {
        (Some(x), y) => Some(columns::fitting_chart(x, y, table.rows)),
        (None, y) => y.map(|y| columns::fitting_chart(y, None, table.rows)),
    }
}

pub fn form(bench: Bench, view: Bound<View>, tools: AnyView) -> AnyView {
    let queried = remote(move || {
        Some(Open {
            table: super::source(bench, view)?,
        })
    });
    let names = move || {
        queried
            .map(|table| {
                table
                    .columns
                    .iter()
                    .map(|column| column.name.clone())
                    .collect()
            })
            .unwrap_or_default()
    };
    let kind = field!(view.chart);
    // The chart follows the columns until the user has chosen one that differs from the fitting one.
    let axis = move |label,
                     get: fn(&View) -> Option<String>,
                     place: fn(&mut View) -> &mut Option<String>| {
        let pick = move |view: &mut View, name| {
            let Some(table) = untrack(|| queried.get()) else {
                return;
            };
            let follows =
                view.chart == ChartKind::Table || fitting(view, &table) == Some(view.chart);
            *place(view) = name;
            if follows {
                view.chart = fitting(view, &table).unwrap_or_default();
            }
        };
        select(label, view.part(get, pick), move || {
            options("None", names())
        })
    };
    let offered = move |kinds: &'static [ChartKind]| move || kinds.contains(&kind.get());
    let has_axes = move || !matches!(kind.get(), ChartKind::Correlation | ChartKind::Pca);
    let has_colour = offered(&[
        ChartKind::Bar,
        ChartKind::Line,
        ChartKind::Area,
        ChartKind::Histogram,
        ChartKind::Scatter,
        ChartKind::Pca,
    ]);
    let bins = move || {
        Field::new("Bins").placeholder("Automatic").parsed(
            field!(view.bins),
            |bins| bins.map(|bins| bins.to_string()).unwrap_or_default(),
            |text| {
                (!text.is_empty())
                    .then(|| values::whole(text, 1, 500).map(|bins| bins as u32))
                    .transpose()
            },
        )
    };
    let fault = move || match queried.trouble.get()? {
        Trouble::Refused(problem) => Some(problem),
        _ => None,
    };
    // A pick that a new query no longer has would leave an error with no field to mend it in.
    Effect::new(move |before: Option<Vec<String>>| {
        let now: Vec<String> = names();
        if before.is_some_and(|before| !before.is_empty() && before != now) {
            view.update(|view| {
                for pick in [&mut view.x, &mut view.y, &mut view.colour, &mut view.size] {
                    pick.take_if(|name| !now.contains(name));
                }
            });
        }
        now
    });
    let query = Field::new("Query").placeholder("SELECT * FROM data").help(
        "Optional. The cleaned table is `data`, as in `SELECT city, AVG(price) AS price FROM data GROUP BY city`.",
    );
    view! {
        <div class="fields">
            {show(has_axes, move || (axis("X", |view| view.x.clone(), |view| &mut view.x), axis("Y", |view| view.y.clone(), |view| &mut view.y)))}
            {select_of("Chart", kind, KINDS)}
            {show(has_colour, move || select("Colour", field!(view.colour), move || options("None", names())))}
            {show(offered(&[ChartKind::Scatter]), move || select("Size", field!(view.size), move || options("None", names())))}
            {show(offered(&[ChartKind::Histogram]), bins)}
        </div>
        {query.sql(fault).text(field!(view.sql))}
        {notes(bench, move || queried.map(|table| table.notes.clone()).filter(|_| !view.get().sql.trim().is_empty()).unwrap_or_default())}
        <div hidden=move || fault().is_some()>{super::result(bench, view)}</div>
        <div class="fields">{Field::new("Title").placeholder("From the columns").class("grow").text(field!(view.title))}{tools}</div>
    }
    .into_any()
}
