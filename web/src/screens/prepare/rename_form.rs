//! Renaming a column.

use leptos::prelude::*;
use tablab_forms::{imputation, steps};

use crate::state::{Binding, ProjectState};
use crate::widgets::{Button, Select, TextField, name_options};

#[component]
pub fn RenameForm(state: ProjectState, on_close: Callback<()>) -> impl IntoView {
    let old = Binding::local(state.column_names().into_iter().next().unwrap_or_default());
    let options = move || name_options(state.column_names());
    let typed = Binding::local(String::new());
    let new = move || typed.get().trim().to_owned();
    let clash = move || {
        let is_taken =
            |name: &String| *name != old.get() && name.to_lowercase() == new().to_lowercase();
        let taken = state.column_names().into_iter().find(is_taken)?;
        Some(format!("There is a column {taken} already."))
    };
    let can_rename = move || !new().is_empty() && new() != old.get() && clash().is_none();
    let rename = move || {
        state.recipe.update(|recipe| {
            imputation::keep_through(recipe, |recipe| steps::rename(recipe, &old.get(), &new()));
        });
        on_close.run(());
    };
    view! {
        <div class="stack form">
            <div class="fields">
                <Select label="Column" value=old options />
                <TextField label="New name" value=typed />
                <Button label="Rename" class="primary" enabled=can_rename on_click=rename />
                <Button label="Cancel" on_click=on_close />
                <p class="aside error-text" role="status">{clash}</p>
            </div>
            <p class="help">
                "This adds two steps: a copy under the new name, and a drop of the old. \
                 Your charts and models follow the new name."
            </p>
        </div>
    }
}
