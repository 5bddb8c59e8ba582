//! The start screen: ways to open a file, samples, lessons and saved projects.

use leptos::prelude::*;

use super::drop_area::DropArea;
use super::saved_projects::SavedProjects;
use crate::state::{app, opening};
use crate::widgets::{Button, Notices};

#[component]
pub fn StartScreen() -> impl IntoView {
    document().set_title("Tablab");
    let run_walkthrough = || opening::open_sample("taxi", true);
    // In a frame, the way here is the link "Your projects".
    let is_embedded = app().embedded;
    view! {
        <main class="start">
            <h1>
                <img src="icon.svg" alt="" />
                "Tablab"
            </h1>
            <p class="lead">
                "Clean a table, chart it and train models on it, all in this tab: \
                 your data never leaves it."
            </p>
            <Notices />
            {is_embedded.then(|| view! { <SavedProjects /> })}
            <DropArea text="Drop a table here, or paste one from a spreadsheet." />
            <section class="panel feature">
                <div>
                    <h2>"See it at work"</h2>
                    <p>
                        "Clean 120,000 New York taxi trips, and train nine cross-validated models \
                         of who tips and how much."
                    </p>
                </div>
                <Button label="Run the taxi walkthrough" class="primary" on_click=run_walkthrough />
            </section>
            <section>
                <h2>"Samples and lessons"</h2>
                <div class="cards">
                    <SampleCard
                        recipe="penguins"
                        title="Penguins"
                        summary="Tell three species apart from 344 birds' measurements."
                    />
                    <SampleCard
                        recipe="diamonds"
                        title="Diamonds"
                        summary="Predict the prices of 53,940 diamonds."
                    />
                    <SampleCard
                        recipe="lesson-penguins"
                        title="Lesson: a first model"
                        summary="Ten minutes from a table to a tested model."
                    />
                    <SampleCard
                        recipe="lesson-taxi"
                        title="Lesson: who tips?"
                        summary="A model that looks too good, and why it does."
                    />
                    <SampleCard
                        recipe="lesson-overfitting"
                        title="Lesson: overfitting"
                        summary="Watch a tree learn noise, and cure it."
                    />
                    <SampleCard
                        recipe="lesson-inference"
                        title="Lesson: regression with inference"
                        summary="Standard errors, p-values, and a slope that flips."
                    />
                    <SampleCard
                        recipe="lesson-costs"
                        title="Lesson: classification with costs"
                        summary="Choose a threshold from what each error costs."
                    />
                    <SampleCard
                        recipe="lesson-clustering"
                        title="Lesson: clustering"
                        summary="Find the penguins' species without being told them."
                    />
                </div>
            </section>
            {(!is_embedded).then(|| view! { <SavedProjects /> })}
        </main>
    }
}

#[component]
fn SampleCard(
    /// Its name in `samples/`.
    recipe: &'static str,
    title: &'static str,
    summary: &'static str,
) -> impl IntoView {
    let open = move |_| match recipe.starts_with("lesson") {
        true => opening::open_sample_lesson(recipe),
        false => opening::open_sample(recipe, false),
    };
    view! {
        <button type="button" class="card" on:click=open>
            <strong>{title}</strong>
            " "
            <span class="muted">{summary}</span>
        </button>
    }
}
