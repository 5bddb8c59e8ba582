//! Following the page's address, and changing it when a project opens.

use leptos::prelude::*;
use tablab_format::project::Project;
use tablab_format::recipe::Section;

use super::{Seed, app, opening, saving};
use crate::browser::{self, address};

impl Seed {
    pub fn new(project: Project, section: Section) -> Self {
        Self {
            id: browser::new_id(),
            project,
            section,
            is_saved: false,
            run_from: None,
        }
    }
}

/// Shows a project, or the start screen.
fn show(seed: Option<Seed>) {
    app().bench.set_value(None);
    for topic in ["run", "fingerprint", "fork"] {
        app().dismiss(topic);
    }
    app().seed.set(seed);
}

/// Shows a new project. If a link led to it, it takes the link's place in the browser's history.
pub fn enter(seed: Seed, from_link: bool) {
    address::show(&address::fragment(&seed.id, seed.section), from_link);
    show(Some(seed));
}

pub fn start() {
    follow(address::in_query("recipe"));
    window_event_listener(leptos::ev::hashchange, |_| follow(None));
}

fn follow(hosted_recipe: Option<String>) {
    if let Some(link) = address::in_fragment("recipe") {
        return opening::link(link);
    }
    let Some(id) = address::in_fragment("project") else {
        show(None);
        return hosted_recipe.into_iter().for_each(opening::hosted);
    };
    let section = address::section().unwrap_or_default();
    if let Some(bench) = app()
        .bench
        .get_value()
        .filter(|bench| *bench.id.read_untracked() == id)
    {
        return bench.section.set(section);
    }
    opening::attempt("Opening the project…", move || {
        let id = id.clone();
        let hosted_recipe = hosted_recipe.clone();
        async move {
            match (saving::load(&id).await, hosted_recipe) {
                (Ok(Some((project, is_saved))), _) => show(Some(Seed {
                    id,
                    is_saved,
                    ..Seed::new(project, section)
                })),
                (_, Some(url)) => opening::hosted(url),
                (Err(cause), None) => return Err(cause.into()),
                (Ok(None), None) => {
                    show(None);
                    return Err(
                        "That project is not in this browser. To pass one on, use “Share” or a project file.".into()
                    );
                }
            }
            Ok(())
        }
    });
}
