//! A lesson's text and questions for one section, and the form in which a teacher writes them.

use leptos::prelude::*;
use tablab_format::recipe::{LessonPart, LessonQuestion, Section};
use tablab_handout::markdown;

use crate::state::{Binding, ProjectState, SaveStatus, app, field};
use crate::widgets::{Button, ForRange, Keyed, QuietButton, TextField, When};

fn lesson_part(state: ProjectState, section: Section) -> Binding<LessonPart> {
    state.recipe.lens(
        move |recipe| recipe.lesson.get(&section).cloned().unwrap_or_default(),
        move |recipe, part| {
            recipe.lesson.insert(section, part);
            recipe
                .lesson
                .retain(|_, part| *part != LessonPart::default());
        },
    )
}

fn has_lesson(state: ProjectState, section: Section) -> bool {
    state
        .recipe
        .with(|recipe| recipe.lesson.contains_key(&section))
}

/// To the lesson's parts before and after this one.
#[component]
fn LessonLinks(state: ProjectState, section: Section) -> impl IntoView {
    let parts = Section::ALL
        .into_iter()
        .filter(|&own| has_lesson(state, own));
    let link = move |word: &str, to: Section| {
        view! { <a href=move || state.link_to(to)>{format!("{word}: {}", to.title())}</a> }
    };
    let back = parts.clone().rfind(|&own| own < section);
    let next = parts.clone().find(|&own| own > section);
    view! {
        <p class="row space-between">
            <span>{back.map(|to| link("Back", to))}</span>
            {next.map(|to| link("Next", to))}
        </p>
    }
}

#[component]
pub fn LessonText(state: ProjectState, section: Section) -> impl IntoView {
    let part = lesson_part(state, section);
    let text = move || Some(part.get().text).filter(|text| !text.trim().is_empty());
    let read_from_start = move || {
        state.shows_lesson.set(true);
        state.go_to(Section::Data);
    };
    view! {
        <When condition=state.is_editing_lesson>
            <LessonEditor state part />
        </When>
        <When condition=move || !state.shows_lesson.get() && has_lesson(state, section)>
            <div class="note">
                <p>"This whole analysis ran in one click. What was done, and why?"</p>
                <Button label="Read it step by step" on_click=read_from_start />
            </div>
        </When>
        <Keyed value=move || text().filter(|_| state.shows_lesson.get()) let:text>
            // The only HTML that the page does not build itself. `to_html` lets no markup through.
            <section class="panel lesson" aria-label="Lesson" inner_html=markdown::to_html(&text) />
            <LessonLinks state section />
        </Keyed>
    }
}

#[component]
pub fn LessonQuestions(state: ProjectState, section: Section) -> impl IntoView {
    let part = lesson_part(state, section);
    let questions = field!(part.questions);
    let answer_field = move |index| {
        let question = questions.item(index)?;
        let answer = field!(question.answer);
        Some(view! {
            <Keyed value=move || Some(question.get().ask) let:label>
                <TextField label value=answer multiline=true />
            </Keyed>
        })
    };
    let help = || match app().save_status.get() {
        SaveStatus::Failed => "Your answers are not saved here. Download the project to keep them.",
        _ => "Your answers are saved, and go into the report.",
    };
    view! {
        <When condition=move || !questions.with(Vec::is_empty)>
            <section class="panel lesson questions">
                <h2>"Questions"</h2>
                <ForRange range=move || questions.indices() children=answer_field />
                <p class="help">{help}</p>
            </section>
        </When>
    }
}

#[component]
fn LessonEditor(state: ProjectState, part: Binding<LessonPart>) -> impl IntoView {
    const HELP: &str = "Markdown: `**bold**`, `# Heading`, `- list`. HTML stays text. \
                        Go to another step to write its part.";
    let questions = field!(part.questions);
    let question_field = move |index: usize| {
        let question = questions.item(index)?;
        let label = format!("Question {}", index + 1);
        let aria_label = format!("Remove {label}");
        Some(view! {
            <div class="fields">
                <TextField label class="grow" value=field!(question.ask) />
                <QuietButton label="Remove" aria_label on_click=move || questions.remove(index) />
            </div>
        })
    };
    let add = move || questions.update(|questions| questions.push(LessonQuestion::default()));
    let finish = move || state.is_editing_lesson.set(false);
    view! {
        <section class="panel">
            <h2>"Write this step's lesson"</h2>
            <TextField label="Lesson text" help=HELP value=field!(part.text) multiline=true />
            <ForRange range=move || questions.indices() children=question_field />
            <div class="row">
                <Button label="Add a question" on_click=add />
                <Button label="Finish writing" on_click=finish />
            </div>
        </section>
    }
}
