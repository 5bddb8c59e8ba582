//! Following the page's URL.

use leptos::prelude::*;
use tablab_format::recipe::Section;

use super::action::{ActionResult, run_action};
use super::project::InitialProject;
use super::{current, opening, saving};
use crate::browser::location;

pub fn start() {
    route(location::query_param("recipe"));
    window_event_listener(leptos::ev::hashchange, |_| route(None));
}

fn route(hosted_recipe: Option<String>) {
    if let Some(link) = location::fragment_param("recipe") {
        return opening::open_link(link);
    }
    let Some(id) = location::fragment_param("project") else {
        current::show(None);
        return hosted_recipe
            .into_iter()
            .for_each(opening::open_hosted_recipe);
    };
    let section = location::section().unwrap_or_default();
    if let Some(state) = current::project_with_id(&id) {
        return state.section.set(section);
    }
    let open = move || open_saved(id.clone(), section, hosted_recipe.clone());
    run_action("Opening the project…", open);
}

/// Falls back on the hosted recipe, if the URL names one.
async fn open_saved(id: String, section: Section, hosted_recipe: Option<String>) -> ActionResult {
    const ABSENT: &str =
        "That project is not in this browser. To pass one on, use “Share” or a project file.";
    match (saving::load(&id).await, hosted_recipe) {
        (Ok(Some((project, is_saved))), _) => current::show(Some(InitialProject {
            id,
            is_saved,
            ..InitialProject::new(project, section)
        })),
        (_, Some(url)) => opening::open_hosted_recipe(url),
        (Err(cause), None) => return Err(cause.into()),
        (Ok(None), None) => {
            current::show(None);
            return Err(ABSENT.into());
        }
    }
    Ok(())
}
