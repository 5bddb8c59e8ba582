//! A lesson's text and questions for one step, and the form in which a teacher writes them.

use leptos::prelude::*;
use tablab_format::recipe::{LessonPart, LessonQuestion, Section};
use tablab_handout::markdown;

use crate::field;
use crate::state::{Bench, Bound};
use crate::widgets::{Field, button, each, quiet, show, when};

fn part(bench: Bench, section: Section) -> Bound<LessonPart> {
    bench.recipe.part(
        move |recipe| recipe.lesson.get(&section).cloned().unwrap_or_default(),
        move |recipe, part| {
            recipe.lesson.insert(section, part);
            recipe
                .lesson
                .retain(|_, part| *part != LessonPart::default());
        },
    )
}

pub fn text(bench: Bench, section: Section) -> AnyView {
    let part = part(bench, section);
    let written =
        move || part.with(|part| (!part.text.trim().is_empty()).then(|| part.text.clone()));
    view! {
        {show(move || bench.writing_lesson.get(), move || editor(bench, part))}
        // The only HTML that the page does not build itself. `to_html` lets no markup through.
        {when(written, |text| view! { <section class="panel lesson" aria-label="Lesson" inner_html=markdown::to_html(&text) /> })}
    }
    .into_any()
}

pub fn questions(bench: Bench, section: Section) -> AnyView {
    let part = part(bench, section);
    let prompts = field!(part.questions);
    let question = move |index| {
        prompts.item(index).map(|prompt| {
            let answer = field!(prompt.answer);
            when(
                move || Some(prompt.get().ask),
                move |ask| Field::new(ask).area().text(answer),
            )
        })
    };
    show(
        move || prompts.with(|prompts| !prompts.is_empty()),
        move || {
            view! {
                <section class="panel lesson questions">
                    <h2>"Questions"</h2>
                    {each(move || 0..prompts.with(Vec::len), question)}
                    <p class="help">"Your answers are saved, and go into the report."</p>
                </section>
            }
        },
    )
}

fn editor(bench: Bench, part: Bound<LessonPart>) -> AnyView {
    let prompts = field!(part.questions);
    let question = move |index: usize| {
        prompts.item(index).map(|prompt| {
            let label = format!("Question {}", index + 1);
            let remove = quiet("Remove", format!("Remove {label}"), move || prompts.remove(index));
            view! { <div class="fields">{Field::new(label).class("grow").text(field!(prompt.ask))}{remove}</div> }
        })
    };
    let help = "Markdown: `**bold**`, `# Heading`, `- list`. HTML stays text. Go to another step to write its part.";
    view! {
        <section class="panel">
            <h2>"Write this step's lesson"</h2>
            {Field::new("Lesson text").help(help).area().text(field!(part.text))}
            {each(move || 0..prompts.with(Vec::len), question)}
            <div class="row">
                {button("Add a question", move || prompts.update(|prompts| prompts.push(LessonQuestion::default())))}
                {button("Finish writing", move || bench.writing_lesson.set(false))}
            </div>
        </section>
    }
    .into_any()
}
