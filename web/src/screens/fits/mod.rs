//! Models drawn over one or two columns, side by side. Nothing needs to be trained first.

mod card;

use std::time::Duration;

use leptos::prelude::*;
use tablab_format::learner::Learner;
use tablab_format::recipe::Experiment;
use tablab_format::schema::ColumnType;
use tablab_forms::experiments::common_target;
use tablab_forms::fits::{MAX_MODELS, Problem};

use self::card::FitCard;
use crate::browser;
use crate::state::{Binding, ProjectState, training};
use crate::widgets::{Button, ForRange, Select, Slider, When, optional_name_options};

const HEADING_ID: &str = "fits-title";
const COLUMNS_ID: &str = "fits-columns";
/// How far to draw past each end of the data, as a share of its range.
const EXTENSIONS: [(f64, &str); 5] = [
    (0.0, "no"),
    (0.1, "by 10%"),
    (0.25, "by 25%"),
    (0.5, "by 50%"),
    (1.0, "by 100%"),
];

/// The panel lies below the charts, so this leads to it from the top of the page.
#[component]
pub fn FitsLink() -> impl IntoView {
    view! { <Button label="Fit models over the data ↓" class="fits-link" on_click=show_panel /> }
}

fn scroll_to(id: &str) {
    if let Some(element) = document().get_element_by_id(id) {
        element.scroll_into_view();
    }
}

fn show_panel() {
    browser::focus(HEADING_ID);
    scroll_to(HEADING_ID);
}

#[component]
pub fn FitsPanel(state: ProjectState) -> impl IntoView {
    let setup = state.fit_setup;
    if setup.get().wants_focus {
        // After the new section has taken the focus to its own heading.
        set_timeout(show_panel, Duration::from_millis(100));
    }
    setup.update(|setup| {
        setup.wants_focus = false;
        setup.target = setup
            .target
            .take()
            .or_else(|| state.recipe.with(common_target));
    });
    let problem = Memo::new(move |_| {
        let table = state.cleaned.get()?;
        state
            .recipe
            .with(|recipe| setup.get().problem(&table.columns, recipe))
    });
    let target = setup.lens(|own| own.target.clone(), |own, name| own.target = name);
    let feature = move |index: usize| {
        setup.lens(
            move |own| own.features[index].clone(),
            move |own, name| own.features[index] = name,
        )
    };
    let options = move |none: &'static str, is_feature: bool| {
        let mut columns = state
            .cleaned
            .map(|own| own.columns.clone())
            .unwrap_or_default();
        columns.retain(|own| match is_feature {
            true => own.kind == ColumnType::Number && Some(&own.name) != target.get().as_ref(),
            false => own.kind != ColumnType::Datetime,
        });
        optional_name_options(none, columns.into_iter().map(|own| own.name).collect())
    };
    // The first fits would else appear below the window.
    Effect::new(move |had_fits: Option<bool>| {
        let has_fits = problem.read().is_some();
        let is_in_use = || {
            document()
                .query_selector(".fits-panel:focus-within")
                .is_ok_and(|own| own.is_some())
        };
        if has_fits && had_fits == Some(false) && is_in_use() {
            set_timeout(|| scroll_to(COLUMNS_ID), Duration::from_millis(50));
        }
        has_fits
    });
    let extension = Binding::local(0);
    let extend = Signal::derive(move || EXTENSIONS[extension.get()].0);
    view! {
        <section class="panel fits-panel">
            <h2 id=HEADING_ID tabindex="-1">"Fit models over the data"</h2>
            <p class="help">
                "One feature gives fitted curves, and two give decision regions. \
                 Move a slider to see a model change."
            </p>
            <div class="fields" id=COLUMNS_ID>
                <Select label="Target" value=target options=move || options("Choose…", false) />
                <Select
                    label="Feature"
                    value=feature(0)
                    options=move || options("Choose…", true)
                />
                <Select
                    label="Second feature"
                    value=feature(1)
                    options=move || options("None", true)
                />
                <When condition=move || problem.read().is_some()>
                    <Slider
                        label="Go past the data"
                        value=extension
                        min=0
                        max=EXTENSIONS.len() - 1
                        text=move || EXTENSIONS[extension.get()].1.to_owned()
                    />
                </When>
            </div>
            <When condition=move || problem.read().is_some()>
                <FitCards state problem extend />
            </When>
        </section>
    }
}

#[component]
fn FitCards(
    state: ProjectState,
    problem: Memo<Option<Problem>>,
    extend: Signal<f64>,
) -> impl IntoView {
    let models = state.fit_setup.lens(
        move |setup| {
            problem
                .get()
                .map(|own| setup.models(&own))
                .unwrap_or_default()
        },
        move |setup, models| {
            _ = problem
                .get_untracked()
                .map(|own| setup.set_models(&own, models))
        },
    );
    let card = move |index: usize| {
        let model = models.item(index)?;
        let on_remove = move || models.remove(index);
        Some(view! { <FitCard state problem extend model number=index + 1 on_remove /> })
    };
    let add_model = move || {
        let first = Experiment::new("", "", Learner::GENERAL_PURPOSE);
        models.update(|models| models.push(models.last().cloned().unwrap_or(first)));
    };
    let train = move || {
        if let Some(problem) = problem.get() {
            state
                .recipe
                .update(|recipe| problem.add_to(recipe, &models.get()));
            training::run(state, browser::now());
        }
    };
    let has_room = move || models.indices().len() < MAX_MODELS;
    let can_train = move || state.is_idle.get() && !models.indices().is_empty();
    view! {
        <div class="fits">
            <ForRange range=move || models.indices() children=card />
        </div>
        <div class="row">
            <Button label="Draw another model" enabled=has_room on_click=add_model />
            <Button label="Add these as experiments and train" enabled=can_train on_click=train />
        </div>
    }
}
