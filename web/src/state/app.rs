//! The state that outlives any one project.

use std::sync::{Arc, OnceLock};

use futures_channel::mpsc::{UnboundedSender, unbounded};
use futures_util::StreamExt;
use leptos::prelude::*;
use tablab_format::project::Project;
use tablab_format::recipe::Section;
use wasm_bindgen::prelude::*;

use super::Bench;
use super::saving::Saved;
use crate::browser::{self, address, engine, store};

/// A button's words and its work.
pub type Action = (&'static str, Arc<dyn Fn() + Send + Sync>);

/// A message at the top of the page. A new one replaces the last on its topic.
#[derive(Clone)]
pub struct Notice {
    pub topic: &'static str,
    pub text: String,
    pub alarming: bool,
    pub action: Option<Action>,
}

/// A question in a dialog, with a text field if `field` has its label and first value.
#[derive(Clone, PartialEq)]
pub struct Prompt {
    pub title: &'static str,
    pub text: String,
    pub confirm: &'static str,
    pub field: Option<(&'static str, String)>,
}

/// What a workbench starts from.
#[derive(Clone, PartialEq)]
pub struct Seed {
    pub id: String,
    pub project: Project,
    pub section: Section,
    pub is_saved: bool,
    /// The time of the click that asked for a run.
    pub run_from: Option<f64>,
}

#[derive(Clone, Copy)]
pub struct App {
    /// `None` on the start screen.
    pub seed: RwSignal<Option<Seed>>,
    pub bench: StoredValue<Option<Bench>>,
    /// Each with an id of its own.
    pub notices: RwSignal<Vec<(String, Notice)>>,
    pub prompt: RwSignal<Option<(Prompt, UnboundedSender<Option<String>>)>>,
    /// What the user is waiting for.
    pub busy: RwSignal<Option<String>>,
    /// Raised to have every request that failed made again.
    pub retries: RwSignal<u32>,
    pub saved: RwSignal<Saved>,
    pub pool: RwSignal<Option<u32>>,
    pub offline_ready: RwSignal<bool>,
    pub dark: RwSignal<bool>,
    pub embedded: bool,
}

static APP: OnceLock<App> = OnceLock::new();

/// The first call must come from the root of the page, which then owns the signals.
pub fn app() -> App {
    *APP.get_or_init(|| App {
        seed: RwSignal::default(),
        bench: StoredValue::default(),
        notices: RwSignal::default(),
        prompt: RwSignal::default(),
        busy: RwSignal::default(),
        retries: RwSignal::default(),
        saved: RwSignal::default(),
        pool: RwSignal::default(),
        offline_ready: RwSignal::default(),
        dark: RwSignal::default(),
        embedded: address::in_query("embed").is_some(),
    })
}

impl App {
    /// Follows the engine, the service worker and the system's theme.
    pub fn connect(self) {
        engine::watch_pool(move |threads| self.pool.set(Some(threads)));
        browser::watch_hosting(move |news| match news.as_str() {
            "update" => self.post(Notice {
                topic: "update",
                text: "A new version of Tablab is ready.".to_owned(),
                alarming: false,
                action: Some(("Update now", Arc::new(browser::take_update))),
            }),
            _ => self.offline_ready.set(true),
        });
        if let Some(system) = browser::prefers_dark() {
            let watched = system.clone();
            let follow = move || {
                self.dark
                    .set(store::chosen_dark().unwrap_or(watched.matches()))
            };
            follow();
            system.set_onchange(Some(
                Closure::<dyn Fn()>::new(follow)
                    .into_js_value()
                    .unchecked_ref(),
            ));
        }
        Effect::new(move || {
            let theme = if self.dark.get() { "dark" } else { "light" };
            _ = document()
                .document_element()
                .map(|root| root.set_attribute("data-theme", theme));
        });
    }

    pub fn post(self, notice: Notice) {
        self.dismiss(notice.topic);
        self.notices.write().push((browser::new_id(), notice));
    }

    pub fn inform(self, topic: &'static str, text: impl ToString) {
        self.post(Notice {
            topic,
            text: text.to_string(),
            alarming: false,
            action: None,
        });
    }

    pub fn dismiss(self, topic: &str) {
        self.notices
            .write()
            .retain(|(_, notice)| notice.topic != topic);
    }

    /// `None` if the user says no; else what the field holds.
    pub async fn prompt(self, prompt: Prompt) -> Option<String> {
        let (sender, mut answers) = unbounded();
        self.prompt.set(Some((prompt, sender)));
        let answer = answers.next().await.flatten();
        self.prompt.set(None);
        answer
    }

    pub async fn confirm(
        self,
        title: &'static str,
        text: impl ToString,
        confirm: &'static str,
    ) -> bool {
        self.prompt(Prompt {
            title,
            text: text.to_string(),
            confirm,
            field: None,
        })
        .await
        .is_some()
    }
}
