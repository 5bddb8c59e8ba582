//! Choosing columns, each shown with its type and with what it tells of the target.

use leptos::prelude::*;
use tablab_format::schema::ColumnSummary;
use tablab_format::short_sort::ShortSort;

use super::checkbox::Checklist;
use super::control_flow::When;
use super::select::{Select, labelled};
use crate::state::Binding;

/// Each column's name, with its mutual information with the target.
pub type Information = Vec<(String, f64)>;

// Numbers, and not an enum, so that the page links no further kind of `Select`.
const IN_TABLE: usize = 0;
const MOST_FIRST: usize = 1;
const LEAST_FIRST: usize = 2;

#[component]
pub fn ColumnPicker(
    legend: &'static str,
    #[prop(into)] columns: Signal<Vec<ColumnSummary>>,
    checked: Binding<Vec<String>>,
    #[prop(default = Signal::stored(Vec::new()), into)] information: Signal<Information>,
    /// More controls, which stand beside the search.
    #[prop(optional)]
    children: Option<Children>,
) -> impl IntoView {
    let columns = Memo::new(move |_| columns.get());
    let information = Memo::new(move |_| {
        let mut by_name = information.get();
        by_name.sort_short_by(|a, b| a.0.cmp(&b.0));
        by_name
    });
    let names = move || Vec::from_iter(columns.read().iter().map(|column| column.name.clone()));
    let information_of = move |name: &String| {
        let information = information.read();
        let place = information.binary_search_by(|(own, _)| own.cmp(name));
        Some(information[place.ok()?].1)
    };
    let describe = Callback::new(move |name: String| {
        let columns = columns.read();
        let column = columns.iter().find(|column| column.name == name);
        let kind = column.map_or("", |column| column.kind.name());
        match information_of(&name) {
            Some(nats) => format!("{kind}, MI {:.3}", nats.max(0.0)),
            None => kind.to_owned(),
        }
    });
    let order = Binding::local(IN_TABLE);
    let arrange = Callback::new(move |mut names: Vec<String>| {
        if order.get() != IN_TABLE {
            let nats = |name| information_of(name).unwrap_or(0.0);
            let mut ranked = Vec::from_iter(names.iter().map(|name| (name.clone(), nats(name))));
            ranked.sort_short_by(|a, b| a.1.total_cmp(&b.1));
            names = ranked.into_iter().map(|(name, _)| name).collect();
        }
        if order.get() == MOST_FIRST {
            names.reverse();
        }
        names
    });
    let orders = labelled([
        (IN_TABLE, "As in the table"),
        (MOST_FIRST, "Highest MI first"),
        (LEAST_FIRST, "Lowest MI first"),
    ]);
    let tools = view! {
        <When condition=move || !information.read().is_empty()>
            <Select label="Order" value=order options=orders.clone() />
        </When>
        {children.map(|children| children())}
    };
    view! { <Checklist legend names checked describe arrange tools=Some(tools.into_any()) /> }
}
