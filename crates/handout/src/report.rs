//! The report: one HTML file that needs nothing else, and prints.

use tablab_charts::tables::{self, Leaderboard};
use tablab_charts::{LayoutOptions, TextTable, Theme, judging, lay_out, results, summaries, text};
use tablab_format::figure::{Figure, Plot};
use tablab_format::note::{InputError, Note, Severity};
use tablab_format::protocol::TableInfo;
use tablab_format::recipe::{Folds, SplitKeys};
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

pub fn to_html(input: &ReportInput) -> String {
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
            Section::Prepare => steps(&mut body, input),
            Section::Explore => views(&mut body, input),
            Section::Train => training(&mut body, input),
            Section::Evaluate => evaluation(&mut body, input),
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
        html.classed(
            if note.level == Severity::Warning {
                "warning"
            } else {
                "note"
            },
            &note.message,
        );
    }
}

fn chart(html: &mut Html, figure: &Figure) {
    let svg = lay_out(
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
        escape(&figure.title)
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

fn steps(html: &mut Html, ReportInput { recipe, table, .. }: &ReportInput) {
    if recipe.steps.is_empty() {
        return;
    }
    let rows = recipe.steps.iter().zip(&table.steps).map(|(step, report)| {
        let off = if step.off { "(off) " } else { "" };
        vec![
            format!("{off}{}", text::action(&step.action)),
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
        .for_each(|error| html.classed("warning", &error.message));
}

fn views(html: &mut Html, input: &ReportInput) {
    for (view, drawn) in input.recipe.views.iter().zip(input.views) {
        match drawn {
            Ok(
                figure @ Figure {
                    plot: Plot::Table { .. },
                    ..
                },
            ) => {
                html.element("h3", &figure.title);
                html.table(&tablab_charts::as_table(figure));
                html.element("p", &figure.caption);
            }
            Ok(figure) => chart(html, figure),
            Err(error) => html.classed("warning", &format!("{}: {error}", view.title)),
        }
    }
}

fn split_text(split: &SplitKeys) -> String {
    let sample = text::percent(split.sample);
    let training = match (&split.test, &split.test_file) {
        (Some(condition), _) => format!("those where {condition} test, and the rest train"),
        (_, Some(file)) => format!("those of {file} test, and the rest train"),
        _ => format!("{} of those train", text::percent(split.train)),
    };
    let folds = match split.folds {
        Folds::Count(count) => format!("in {}", text::counted(count as usize, "fold")),
        Folds::Rule(_) => "leaving one out at a time".to_owned(),
    };
    format!(
        "{sample} of the rows are used; {training}, {folds}. Seed {}.",
        split.seed
    )
}

fn training(html: &mut Html, input: &ReportInput) {
    if !input.experiments.is_empty() {
        html.element("p", &split_text(&input.recipe.split.keys()));
        let rows = input.experiments.iter().map(|one| {
            vec![
                one.name.clone(),
                one.target.clone(),
                tables::params_text(&one.params),
                one.features.join(", "),
            ]
        });
        html.table(&TextTable::new(
            ["Model", "Target", "Parameters", "Features"],
            rows,
        ));
    }
    for failure in input.failures {
        html.classed("warning", &format!("{}: {}", failure.name, failure.message));
    }
}

fn evaluation(html: &mut Html, input: &ReportInput) {
    for one in tables::leaderboards(input.experiments) {
        leaderboard(html, &one);
    }
    for report in input.experiments {
        for summary in summaries::tables(report) {
            html.element("h4", &format!("{}: {}", report.name, summary.title));
            html.table(&summary.table);
            summary
                .remarks
                .iter()
                .for_each(|remark| html.element("p", remark));
        }
        for (title, table) in judging::resampling(report) {
            html.element("h4", &format!("{}: {title}", report.name));
            html.table(&table);
        }
        if !report.has_target() {
            notes(html, &report.notes);
        }
    }
}

fn leaderboard(html: &mut Html, leaderboard: &Leaderboard) {
    html.element("h3", &format!("Predicting {}", leaderboard.target));
    html.table(&leaderboard.table());
    html.element(
        "p",
        &format!(
            "{}: {}",
            leaderboard.metric.title(),
            leaderboard.metric.meaning()
        ),
    );
    for (note, names) in leaderboard.notes() {
        let message = format!("{}: {}", names.join(", "), note.message);
        notes(html, [&Note { message, ..note }]);
    }
    let Some(best) = leaderboard.ranked.first() else {
        return;
    };
    results::roc(&leaderboard.ranked, None)
        .iter()
        .for_each(|figure| chart(html, figure));
    html.element("h4", &format!("{} in detail", best.name));
    html.table(&tables::metrics(best));
    judging::pooled(best)
        .iter()
        .for_each(|sentence| html.element("p", sentence));
    let per_class = judging::per_class(best);
    if !per_class.rows.is_empty() {
        html.table(&per_class);
    }
    let fit = results::regression(best).into_iter().flatten();
    fit.chain(results::confusion(best))
        .chain(results::weights(best))
        .for_each(|figure| chart(html, &figure));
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
