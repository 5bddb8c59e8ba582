//! Tablab's page: an editor and viewer of a recipe. It only draws; the engine's worker holds the
//! tables.

mod browser;
mod screens;
mod state;
mod widgets;

fn main() {
    // A page that has panicked is frozen, but its project is saved.
    std::panic::set_hook(Box::new(|panic| {
        leptos::logging::error!("{panic}");
        _ = leptos::prelude::document()
            .document_element()
            .map(|root| root.set_attribute("data-crashed", ""));
    }));
    leptos::mount::mount_to_body(screens::Shell);
}
