//! One open project. Every change to its recipe or files goes through here, and so can be undone and is saved.

use std::sync::Arc;

use leptos::prelude::*;
use tablab_format::note::InputError;
use tablab_format::project::{FileRef, Project, TrainedModel};
use tablab_format::protocol::{Open, PlanAll, TableInfo, TableRef};
use tablab_format::recipe::{Recipe, Section, View};
use tablab_format::report::{Failure, Plan};
use tablab_forms::history::History;

use super::bound::TYPING_IN;
use super::{Bound, Remote, Seed, Tasks, app, remote, saving, training};
use crate::browser::{address, engine};

/// All that undo puts back.
#[derive(Clone, PartialEq)]
pub struct Document {
    pub recipe: Recipe,
    pub files: Vec<FileRef>,
}

/// Long work in progress.
#[derive(Clone, Copy, PartialEq)]
pub struct Job {
    pub label: &'static str,
    pub progress: f64,
}

#[derive(Clone, Copy)]
pub struct Bench {
    pub id: RwSignal<String>,
    pub section: RwSignal<Section>,
    document: RwSignal<Document>,
    pub history: RwSignal<History<Document>>,
    pub recipe: Bound<Recipe>,
    pub files: Memo<Vec<FileRef>>,
    /// The cleaned table, if there is a file.
    pub table: Memo<Option<TableRef>>,
    pub raw: Remote<TableInfo>,
    pub cleaned: Remote<TableInfo>,
    /// One for each experiment.
    pub plans: Remote<Vec<Result<Plan, InputError>>>,
    pub trained: RwSignal<Vec<Arc<TrainedModel>>>,
    pub failures: RwSignal<Vec<Failure>>,
    pub job: RwSignal<Option<Job>>,
    /// How the last run went, in a sentence.
    pub last_run: RwSignal<Option<String>>,
    /// The chart being made in Explore.
    pub draft: Bound<View>,
    /// For Predict: model files that were opened, and the table to score.
    pub guests: RwSignal<Vec<FileRef>>,
    pub to_score: RwSignal<Vec<FileRef>>,
    pub writing_lesson: RwSignal<bool>,
    pub tasks: Tasks,
}

fn commit(
    document: RwSignal<Document>,
    history: RwSignal<History<Document>>,
    change: impl FnOnce(&mut Document),
) {
    let before = document.get_untracked();
    let mut after = before.clone();
    change(&mut after);
    if after != before {
        history.write().record(before, TYPING_IN.get());
        document.set(after);
    }
}

impl Bench {
    pub fn open(seed: &Seed) -> Self {
        let Project {
            recipe,
            files,
            trained,
            ..
        } = seed.project.clone();
        let document = RwSignal::new(Document { recipe, files });
        let history = RwSignal::default();
        let table = Memo::new(move |_| {
            let Document { recipe, files } = &*document.read();
            (!files.is_empty()).then(|| TableRef::cleaned(files, recipe))
        });
        let section = RwSignal::new(seed.section);
        // Summarising every column of the file can wait until a step shows them.
        let raw_is_wanted = Memo::new(move |before: Option<&bool>| {
            before == Some(&true) || matches!(section.get(), Section::Data | Section::Prepare)
        });
        let bench = Self {
            id: RwSignal::new(seed.id.clone()),
            section,
            document,
            history,
            recipe: Bound::new(
                move || document.read().recipe.clone(),
                move |recipe| commit(document, history, |document| document.recipe = recipe),
            ),
            files: Memo::new(move |_| document.read().files.clone()),
            table,
            raw: remote(move || {
                raw_is_wanted.get().then_some(Open {
                    table: table.get()?.raw(),
                })
            }),
            cleaned: remote(move || {
                Some(Open {
                    table: table.get()?,
                })
            }),
            plans: remote(move || {
                let Document { recipe, files } = document.get();
                let is_shown = matches!(section.get(), Section::Data | Section::Train);
                let recipe = Recipe {
                    title: None,
                    views: Vec::new(),
                    lesson: Default::default(),
                    ..recipe
                };
                (is_shown && !files.is_empty()).then_some(PlanAll { files, recipe })
            }),
            trained: RwSignal::new(trained.into_iter().map(Arc::new).collect()),
            failures: RwSignal::default(),
            job: RwSignal::default(),
            last_run: RwSignal::default(),
            draft: Bound::local(View::default()),
            guests: RwSignal::default(),
            to_score: RwSignal::default(),
            writing_lesson: RwSignal::default(),
            tasks: Tasks::here(),
        };
        app().bench.set_value(Some(bench));
        on_cleanup(engine::cancel_jobs);

        // Merely opening a project writes nothing, so that it cannot clash with another tab.
        let is_saved = seed.is_saved;
        Effect::new(move |ran_before: Option<()>| {
            let project = bench.project();
            if ran_before.is_some() || !is_saved {
                saving::save(&bench.id.get_untracked(), project);
            }
        });
        if let Some(clicked) = seed.run_from {
            training::run(bench, clicked);
        }
        bench
    }

    pub fn project(self) -> Project {
        let Document { recipe, files } = self.document.get();
        Project::new(
            recipe,
            files,
            self.trained
                .read()
                .iter()
                .map(|trained| TrainedModel::clone(trained))
                .collect(),
        )
    }

    pub fn edit(self, change: impl FnOnce(&mut Document)) {
        commit(self.document, self.history, change);
    }

    pub fn undo(self) {
        self.travel(History::undo);
    }

    pub fn redo(self) {
        self.travel(History::redo);
    }

    fn travel(self, step: fn(&mut History<Document>, Document) -> Option<Document>) {
        let document = step(&mut self.history.write(), self.document.get_untracked());
        if let Some(document) = document {
            self.document.set(document);
        }
    }

    pub fn link_to(self, section: Section) -> String {
        address::fragment(&self.id.read(), section)
    }

    pub fn go(self, section: Section) {
        if self.section.get_untracked() != section {
            address::show(&untrack(|| self.link_to(section)), false);
            self.section.set(section);
        }
    }

    pub fn title(self) -> String {
        self.recipe
            .with(|recipe| recipe.title.clone())
            .unwrap_or_else(|| "Untitled".to_owned())
    }

    /// The cleaned table's.
    pub fn column_names(self) -> Vec<String> {
        self.cleaned
            .map(|table| {
                table
                    .columns
                    .iter()
                    .map(|column| column.name.clone())
                    .collect()
            })
            .unwrap_or_default()
    }

    /// The models of the recipe's experiments, in its order. Some may be stale.
    pub fn results(self) -> Vec<Arc<TrainedModel>> {
        let trained = self.trained.read();
        let of = |name: &str| {
            trained
                .iter()
                .find(|trained| trained.report.name == name)
                .cloned()
        };
        self.recipe.with(|recipe| {
            recipe
                .experiments
                .iter()
                .filter_map(|experiment| of(&experiment.name))
                .collect()
        })
    }

    pub fn is_fresh(self, trained: &TrainedModel) -> bool {
        let Document { recipe, files } = &*self.document.read();
        trained.is_fresh(files, recipe)
    }

    pub fn can_run(self) -> bool {
        self.job.read().is_none()
            && self.table.read().is_some()
            && self.recipe.with(|recipe| !recipe.experiments.is_empty())
    }
}
