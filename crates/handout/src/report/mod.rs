//! The report: one HTML file that needs nothing else, and prints.

pub mod contents;
mod evaluation;

use tablab_charts::{LayoutOptions, TextTable, Theme, lay_out_annotated, tables, text};
use tablab_format::figure::{AnnotatedFigure, Annotation, Figure, Plot};
use tablab_format::note::{InputError, Note, Severity};
use tablab_format::protocol::TableInfo;
use tablab_format::recipe::{Recipe, Section};
use tablab_format::report::{ExperimentReport, Failure};

#[allow(deprecated)]
pub use crate::compat::Analysis;
use crate::html::{Html, escape};
use crate::markdown;

/// All that a report shows.
pub struct ReportInput<'a> {
    pub recipe: &'a Recipe,
    /// The cleaned table.
    pub table: &'a TableInfo,
    /// One for each of the recipe's views.
    pub views: &'a [Result<Figure, InputError>],
    pub experiments: &'a [ExperimentReport],
    pub failures: &'a [Failure],
}

/// What a student adds to a report, or leaves out of it.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct ReportExtras {
    /// These are ranked, but not shown in detail.
    pub models_left_out: Vec<String>,
    /// Each with the name of its model.
    pub explanations: Vec<(String, Result<AnnotatedFigure, InputError>)>,
    pub charts: Vec<AnnotatedFigure>,
    /// Each of the recipe's steps in words. Without them, a step is given as its SQL.
    pub step_words: Vec<String>,
    /// For each of the recipe's views, such as the intervals of its rates.
    pub view_annotations: Vec<Vec<Annotation>>,
}

/// With every model in detail.
pub fn to_html(input: &ReportInput) -> String {
    to_html_with(input, &ReportExtras::default())
}

pub fn to_html_with(input: &ReportInput, extras: &ReportExtras) -> String {
    let recipe = input.recipe;
    let title = recipe.title.as_deref().unwrap_or("Tablab report");
    let mut html = Html::default();
    html.markup("<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n");
    html.markup(
        "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src \
         'unsafe-inline'\">\n",
    );
    html.markup("<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n");
    html.element("title", title);
    html.markup(&format!(
        "<style>\n{}</style>\n",
        include_str!("report.css")
    ));
    html.element("h1", title);
    if !recipe.comments.is_empty() {
        html.classed("words", &recipe.comments);
    }
    for section in Section::ALL {
        let mut body = Html::default();
        let part = recipe.lesson.get(&section);
        body.markup(
            &part
                .map(|part| markdown::to_html(&part.text))
                .unwrap_or_default(),
        );
        match section {
            Section::Data => data(&mut body, input),
            Section::Prepare => steps(&mut body, input, extras),
            Section::Explore => views(&mut body, input, extras),
            Section::Train => training(&mut body, input),
            Section::Evaluate => evaluation::write(&mut body, input, extras),
            Section::Predict => {}
        }
        for question in part.iter().flat_map(|part| &part.questions) {
            body.classed("question", &question.ask);
            body.classed(
                "words",
                if question.answer.is_empty() {
                    "(not answered)"
                } else {
                    &question.answer
                },
            );
        }
        if !body.0.is_empty() {
            html.element("h2", section.title());
            html.markup(&body.0);
        }
    }
    kept_charts(&mut html, input, extras);
    html.element("h2", "The recipe");
    html.element(
        "p",
        "To reproduce all of this, save the text below as a .json file and open it in Tablab with \
         the data.",
    );
    html.markup(&format!(
        "<pre class=\"recipe\">{}</pre>\n</html>\n",
        escape(&recipe.to_json())
    ));
    html.0
}

fn notes<'a>(html: &mut Html, notes: impl IntoIterator<Item = &'a Note>) {
    for note in notes {
        html.prose(
            if note.level == Severity::Warning {
                "warning"
            } else {
                "note"
            },
            &note.message,
        );
    }
}

fn chart(html: &mut Html, figure: &AnnotatedFigure) {
    if let Plot::Table { .. } = figure.figure.plot {
        html.element("h3", &figure.figure.title);
        html.table(&tablab_charts::as_table(&figure.figure));
        html.paragraphs([figure.figure.caption.clone()]);
        return;
    }
    let svg = lay_out_annotated(
        figure,
        LayoutOptions {
            width: 680.0,
            theme: Theme::Light,
            titled: true,
        },
    )
    .to_svg();
    html.markup(&format!(
        "<figure role=\"img\" aria-label=\"{}\">{svg}</figure>\n",
        escape(&figure.figure.title)
    ));
}

fn data(html: &mut Html, ReportInput { recipe, table, .. }: &ReportInput) {
    let source = recipe.data.source.as_deref().unwrap_or("The file");
    let read = text::counted(table.rows_read, "row");
    let left = text::counted(table.rows, "row");
    html.element(
        "p",
        &format!("{source} has {read}. Cleaning leaves {left} and these columns."),
    );
    let rows = table.columns.iter().map(|column| {
        vec![
            column.name.clone(),
            column.kind.name().to_owned(),
            text::count(column.missing),
            text::values_of(column),
        ]
    });
    html.table(&TextTable::new(
        ["Column", "Type", "Missing", "Values"],
        rows,
    ));
    notes(html, &table.notes);
}

fn steps(html: &mut Html, input: &ReportInput, extras: &ReportExtras) {
    let ReportInput { recipe, table, .. } = input;
    if recipe.steps.is_empty() {
        return;
    }
    let mut words = extras.step_words.iter().cloned();
    let rows = recipe.steps.iter().zip(&table.steps).map(|(step, report)| {
        let off = if step.off { "(off) " } else { "" };
        let words = words.next().unwrap_or_else(|| text::action(&step.action));
        vec![
            format!("{off}{words}"),
            text::count(report.removed),
            text::count(report.rows),
        ]
    });
    html.table(&TextTable::new(["Step", "Rows removed", "Rows left"], rows));
    notes(html, table.steps.iter().flat_map(|step| &step.notes));
    table
        .steps
        .iter()
        .flat_map(|step| &step.problem)
        .for_each(|error| html.prose("warning", &error.message));
}

fn views(html: &mut Html, input: &ReportInput, extras: &ReportExtras) {
    for (index, (view, drawn)) in input.recipe.views.iter().zip(input.views).enumerate() {
        match drawn {
            Ok(figure) => {
                let annotations = extras.view_annotations.get(index).into_iter().flatten();
                let plain = AnnotatedFigure::from(figure.clone());
                chart(
                    html,
                    &annotations.cloned().fold(plain, AnnotatedFigure::with),
                );
            }
            Err(error) => html.prose("warning", &format!("{}: {error}", view.title)),
        }
    }
}

fn training(html: &mut Html, input: &ReportInput) {
    if !input.experiments.is_empty() {
        html.element("p", &tables::split_text(&input.recipe.split.keys()));
        let features = |one: &ExperimentReport| {
            let first = input
                .experiments
                .iter()
                .find(|own| own.features == one.features);
            match first.filter(|first| first.name != one.name) {
                Some(first) => format!("As {}", first.name),
                None => one.features.join(", "),
            }
        };
        let rows = input.experiments.iter().map(|one| {
            vec![
                one.name.clone(),
                one.target.clone(),
                one.learner.title().to_owned(),
                tables::all_params_text(one),
                features(one),
            ]
        });
        html.table(&TextTable::new(
            ["Model", "Target", "Learner", "Parameters", "Features"],
            rows,
        ));
    }
    for failure in input.failures {
        html.prose("warning", &format!("{}: {}", failure.name, failure.message));
    }
}

/// One that is a view too is in the report already.
fn kept_charts(html: &mut Html, input: &ReportInput, extras: &ReportExtras) {
    let views = || input.views.iter().flatten();
    let is_new = |kept: &&AnnotatedFigure| views().all(|view| *view != kept.figure);
    for (index, figure) in extras.charts.iter().filter(is_new).enumerate() {
        if index == 0 {
            html.element("h2", "Kept charts");
        }
        chart(html, figure);
    }
}

#[cfg(test)]
mod tests {
    use tablab_format::recipe::{Action, LessonPart, LessonQuestion};
    use tablab_format::report::StepReport;

    use super::*;

    #[test]
    fn users_text_stays_text_everywhere() {
        let markup = || "<img src=x>".to_owned();
        let part = LessonPart {
            text: markup(),
            questions: vec![LessonQuestion {
                ask: markup(),
                answer: markup(),
            }],
        };
        let recipe = Recipe {
            title: Some(markup()),
            comments: markup(),
            steps: vec![Action::Filter(markup()).into()],
            lesson: [(Section::Predict, part)].into(),
            ..Recipe::default()
        };
        let steps = vec![StepReport {
            rows: 1200,
            ..StepReport::default()
        }];
        let notes = vec![Note::warning("any", markup())];
        let table = TableInfo {
            rows_read: 1500,
            rows: 1200,
            columns: Vec::new(),
            layout: Default::default(),
            notes,
            steps,
        };
        let failures = [Failure {
            name: markup(),
            message: markup(),
        }];
        let html = to_html(&ReportInput {
            recipe: &recipe,
            table: &table,
            views: &[],
            experiments: &[],
            failures: &failures,
        });
        assert!(!html.contains("<img") && html.contains("1,500 rows"));
        // Ten times in the report, six in its copy of the recipe.
        assert_eq!(html.matches("&lt;img src=x&gt;").count(), 16);
    }
}
