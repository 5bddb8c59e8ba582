//! One target's results: a verdict and the leaderboard first, and the rest a click away.

use std::sync::Arc;

use leptos::prelude::*;
use tablab_charts::meaning;
use tablab_charts::tables::{self, Leaderboard};
use tablab_charts::threshold::Costs;
use tablab_format::project::TrainedModel;

use super::automatic::AutomaticOffer;
use super::curves::Curves;
use super::detail::{DETAIL_TABS, ExportButtons, ModelDetail, THRESHOLD};
use super::history::{LastChange, RunHistory};
use super::leaderboard::LeaderboardTable;
use crate::state::{Binding, ProjectState};
use crate::widgets::{Chart, ExperimentNotes, Keyed, Select, Tabs, When, optional_name_options};

/// Best first.
pub type RankedModels = Vec<Arc<TrainedModel>>;

const COMPARE: &str = "Compare";
const CURVES: &str = "Curves";
const HISTORY: &str = "History";

/// The choices that outlast a model's being trained again.
#[derive(Clone, Copy)]
pub struct PanelState {
    pub tab: Binding<&'static str>,
    /// `None` is the best.
    pub model: Binding<Option<String>>,
    pub costs: Binding<Costs>,
}

pub fn leaderboard(ranked: &RankedModels) -> Option<Leaderboard<'_>> {
    tables::leaderboards(ranked.iter().map(|trained| &trained.report)).pop()
}

fn tabs_for(n_classes: usize) -> Vec<&'static str> {
    let mut tabs = [&[COMPARE, CURVES][..], &DETAIL_TABS, &[HISTORY]].concat();
    tabs.retain(|&tab| match tab {
        CURVES => n_classes > 0,
        THRESHOLD => n_classes == 2,
        _ => true,
    });
    tabs
}

#[component]
pub fn LeaderboardPanel(state: ProjectState, ranked: Memo<RankedModels>) -> impl IntoView {
    let panel = PanelState {
        tab: Binding::local(COMPARE),
        model: Binding::local(None),
        costs: Binding::local(Costs {
            false_positive: 1.0,
            false_negative: 1.0,
        }),
    };
    let target = move || Some(ranked.read().first()?.report.target.clone());
    let verdict = move || meaning::verdict(&leaderboard(&ranked.read())?);
    let comparison = move || meaning::comparison(&leaderboard(&ranked.read())?);
    let notes = move || leaderboard(&ranked.read()).map_or(Vec::new(), |own| own.notes());
    let with_freshness = move || {
        let ranked = ranked.get();
        let is_fresh = Vec::from_iter(ranked.iter().map(|trained| state.is_fresh(trained)));
        Some((ranked, is_fresh))
    };
    let table = |(ranked, is_fresh)| view! { <LeaderboardTable ranked is_fresh /> };

    let tabs = move || Some(tabs_for(ranked.read().first()?.report.classes.len()));
    let tab_bar = move |names: Vec<&'static str>| {
        if !names.contains(&panel.tab.get()) {
            panel.tab.set(COMPARE);
        }
        view! { <Tabs label="Look closer" names chosen=panel.tab /> }
    };
    let is = move |tab| move || panel.tab.get() == tab;
    view! {
        <section class="panel">
            <h2>"Predicting " {target}</h2>
            <p class="verdict">{verdict}</p>
            <Keyed value=with_freshness children=table />
            <LastChange state ranked />
            <ExperimentNotes state notes serious_only=true />
            <AutomaticOffer state ranked />
            <Keyed value=tabs children=tab_bar />
            <When condition=is(COMPARE)>
                <Chart figure=comparison />
            </When>
            <When condition=is(CURVES)>
                <Curves ranked />
            </When>
            <When condition=is(HISTORY)>
                <RunHistory state ranked />
            </When>
            <When condition=move || DETAIL_TABS.contains(&panel.tab.get())>
                <div class="stack revealed">
                    <OneModel state ranked panel />
                </div>
            </When>
        </section>
    }
}

#[component]
fn OneModel(state: ProjectState, ranked: Memo<RankedModels>, panel: PanelState) -> impl IntoView {
    let name = |trained: &Arc<TrainedModel>| trained.report.name.clone();
    let names = move || optional_name_options("The best", ranked.read().iter().map(name).collect());
    let shown = move || {
        let ranked = ranked.read();
        let chosen = panel.model.get();
        let named = ranked.iter().find(|trained| Some(name(trained)) == chosen);
        named.or(ranked.first()).cloned()
    };
    let exports = |trained: Arc<TrainedModel>| {
        let report = &trained.report;
        let can_export = report
            .learner
            .capabilities_with(&report.params)
            .exports_model;
        can_export.then(|| view! { <ExportButtons trained=StoredValue::new(trained) /> })
    };
    view! {
        <div class="fields model-choice">
            <Select label="A closer look at" value=panel.model options=names />
            <Keyed value=shown children=exports />
        </div>
        <Keyed value=shown let:trained>
            <ModelDetail state trained panel />
        </Keyed>
    }
}
