//! One open project. Every change to its recipe or files goes through here, and so can be undone
//! and is saved.

use std::sync::Arc;

use leptos::prelude::*;
use tablab_format::note::InputError;
use tablab_format::project::{FileRef, Project, TrainedModel};
use tablab_format::protocol::{Open, PlanAll, TableInfo, TableRef};
use tablab_format::recipe::{DataOptions, Recipe, Section, View};
use tablab_format::report::{Failure, Plan};
use tablab_forms::fits::FitSetup;
use tablab_forms::history::History;
use tablab_forms::results::Results;
use tablab_forms::runs::Run;

use super::binding::{Binding, typing_field};
use super::checkpoints::Checkpoints;
use super::resource::{AsyncScope, EngineResource};
use crate::browser::store::ProjectLink;
use crate::browser::{self, location};

/// What a [`ProjectState`] starts from.
#[derive(Clone, PartialEq)]
pub struct InitialProject {
    pub id: String,
    pub project: Project,
    pub section: Section,
    pub link: Option<ProjectLink>,
    /// Its runs and kept charts, as JSON.
    pub results: Option<String>,
    pub is_saved: bool,
    /// Whether it is earlier work, whose link may have changed since.
    pub is_reopened: bool,
    /// The time of the click that asked for a run.
    pub run_clicked_at: Option<f64>,
}

impl InitialProject {
    /// With no models yet, at the first step.
    pub fn untrained(recipe: Recipe, data: Vec<FileRef>) -> Self {
        Self::new(Project::new(recipe, data, Vec::new()), Section::Data)
    }

    pub fn new(project: Project, section: Section) -> Self {
        Self {
            id: browser::new_id(),
            project,
            section,
            link: None,
            results: None,
            is_saved: false,
            is_reopened: false,
            run_clicked_at: None,
        }
    }
}

/// All that undo puts back.
#[derive(Clone, PartialEq)]
pub struct Snapshot {
    pub recipe: Recipe,
    pub files: Vec<FileRef>,
    pub link: Option<ProjectLink>,
}

/// Long work in progress.
#[derive(Clone, Copy, PartialEq)]
pub struct JobProgress {
    pub label: &'static str,
    /// From 0 to 1.
    pub fraction: f64,
}

#[derive(Clone, Copy)]
pub struct ProjectState {
    pub id: RwSignal<String>,
    pub section: RwSignal<Section>,
    snapshot: RwSignal<Snapshot>,
    pub history: RwSignal<History<Snapshot>>,
    pub recipe: Binding<Recipe>,
    pub files: Memo<Vec<FileRef>>,
    pub link: Signal<Option<ProjectLink>>,
    /// The cleaned table, if there is a file.
    pub table: Memo<Option<TableRef>>,
    pub raw: EngineResource<TableInfo>,
    pub cleaned: EngineResource<TableInfo>,
    /// One for each experiment.
    pub plans: EngineResource<Vec<Result<Plan, InputError>>>,
    /// The oldest first, with some that Undo may bring back. See [`Self::models`].
    pub trained: RwSignal<Vec<Arc<TrainedModel>>>,
    models: Memo<Vec<Arc<TrainedModel>>>,
    pub results: RwSignal<Results>,
    pub failures: RwSignal<Vec<Failure>>,
    pub job: RwSignal<Option<JobProgress>>,
    pub checkpoints: RwSignal<Checkpoints>,
    pub is_idle: Memo<bool>,
    /// How the last run went, in a sentence.
    pub last_run: RwSignal<Option<String>>,
    /// The chart being made in Explore.
    pub draft_view: Binding<View>,
    /// The models being drawn over the data in Explore.
    pub fit_setup: Binding<FitSetup>,
    /// For Predict: model files that were opened, and the table to score.
    pub imported_models: RwSignal<Vec<FileRef>>,
    pub files_to_score: RwSignal<Vec<FileRef>>,
    pub is_editing_lesson: RwSignal<bool>,
    /// A one-click run shows its results first, and its lesson only when asked.
    pub shows_lesson: RwSignal<bool>,
    pub scope: AsyncScope,
}

fn commit(
    snapshot: RwSignal<Snapshot>,
    history: RwSignal<History<Snapshot>>,
    change: impl FnOnce(&mut Snapshot),
) {
    let before = snapshot.get_untracked();
    let mut after = before.clone();
    change(&mut after);
    if after != before {
        history.write().record(before, typing_field());
        snapshot.set(after);
    }
}

/// For each experiment the model that it gives, or else the latest of its name.
fn models_of(snapshot: &Snapshot, trained: &[Arc<TrainedModel>]) -> Vec<Arc<TrainedModel>> {
    let Snapshot { recipe, files, .. } = snapshot;
    let model_of = |name: &String| {
        let mut named = trained.iter().rev().filter(|own| own.report.name == *name);
        let fresh = named.clone().find(|own| own.is_fresh(files, recipe));
        fresh.or(named.next()).cloned()
    };
    let names = recipe.experiments.iter().map(|experiment| &experiment.name);
    names.filter_map(model_of).collect()
}

impl ProjectState {
    pub fn new(initial: &InitialProject) -> Self {
        let Project {
            recipe,
            files,
            trained,
            ..
        } = initial.project.clone();
        let link = initial.link.clone();
        let snapshot = RwSignal::new(Snapshot {
            recipe,
            files,
            link,
        });
        let history = RwSignal::default();
        let table = Memo::new(move |_| {
            let Snapshot { recipe, files, .. } = &*snapshot.read();
            (!files.is_empty()).then(|| TableRef::cleaned(files, recipe))
        });
        let section = RwSignal::new(initial.section);
        // Summarising every column of the file can wait until a step shows them.
        let is_raw_wanted = Memo::new(move |before: Option<&bool>| {
            before == Some(&true) || matches!(section.get(), Section::Data | Section::Prepare)
        });
        let trained = RwSignal::new(Vec::from_iter(trained.into_iter().map(Arc::new)));
        let job = RwSignal::new(None);
        let state = Self {
            id: RwSignal::new(initial.id.clone()),
            section,
            snapshot,
            history,
            recipe: Binding::new(
                move || snapshot.read().recipe.clone(),
                move |recipe| commit(snapshot, history, |snapshot| snapshot.recipe = recipe),
            ),
            files: Memo::new(move |_| snapshot.read().files.clone()),
            link: Signal::derive(move || snapshot.read().link.clone()),
            table,
            raw: EngineResource::new(move || {
                is_raw_wanted.get().then_some(Open {
                    table: table.get()?.raw(),
                })
            }),
            cleaned: EngineResource::new(move || {
                Some(Open {
                    table: table.get()?,
                })
            }),
            plans: EngineResource::new(move || {
                let Snapshot { recipe, files, .. } = snapshot.get();
                let is_shown = matches!(section.get(), Section::Data | Section::Train);
                let recipe = Recipe {
                    title: None,
                    views: Vec::new(),
                    lesson: Default::default(),
                    ..recipe
                };
                (is_shown && !files.is_empty()).then_some(PlanAll { files, recipe })
            }),
            trained,
            models: Memo::new(move |_| models_of(&snapshot.read(), &trained.read())),
            results: RwSignal::new(Results::from_json(initial.results.as_deref())),
            failures: RwSignal::default(),
            job,
            checkpoints: RwSignal::default(),
            is_idle: Memo::new(move |_| job.read().is_none()),
            last_run: RwSignal::default(),
            draft_view: Binding::local(View::default()),
            fit_setup: Binding::local(FitSetup::default()),
            imported_models: RwSignal::default(),
            files_to_score: RwSignal::default(),
            is_editing_lesson: RwSignal::default(),
            shows_lesson: RwSignal::new(initial.run_clicked_at.is_none()),
            scope: AsyncScope::new(),
        };
        // Models from before there was a history are its first run.
        if initial.results.is_none() {
            untrack(|| state.record_run_of(&initial.project.recipe, &initial.project.files));
        }
        state
    }

    pub fn project(self) -> Project {
        let Snapshot { recipe, files, .. } = self.snapshot.get();
        let trained = self.models().into_iter().map(Arc::unwrap_or_clone);
        Project::new(recipe, files, trained.collect())
    }

    pub fn edit(self, change: impl FnOnce(&mut Snapshot)) {
        commit(self.snapshot, self.history, change);
    }

    pub fn undo(self) {
        self.restore(History::undo);
    }

    pub fn redo(self) {
        self.restore(History::redo);
    }

    fn restore(self, step: fn(&mut History<Snapshot>, Snapshot) -> Option<Snapshot>) {
        let snapshot = step(&mut self.history.write(), self.snapshot.get_untracked());
        if let Some(snapshot) = snapshot {
            self.snapshot.set(snapshot);
        }
    }

    pub fn link_to(self, section: Section) -> String {
        location::fragment(&self.id.read(), section)
    }

    pub fn go_to(self, section: Section) {
        if self.section.get_untracked() != section {
            location::set_fragment(&untrack(|| self.link_to(section)), false);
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
        self.cleaned.column_names()
    }

    /// One for each experiment, or `None` where it is invalid.
    pub fn valid_plans(self) -> Vec<Option<Plan>> {
        let plans = self
            .plans
            .map(|plans| plans.iter().cloned().map(Result::ok).collect());
        plans.unwrap_or_default()
    }

    /// The models of the recipe's experiments, in its order. Some may be stale.
    pub fn models(self) -> Vec<Arc<TrainedModel>> {
        self.models.get()
    }

    /// A recipe with the scores of its models.
    fn run_of(self, recipe: &Recipe, files: &[FileRef]) -> Run {
        let trained = self.trained.read();
        let fresh = trained.iter().filter(|own| own.is_fresh(files, recipe));
        Run::new(recipe, files, &Vec::from_iter(fresh.map(|own| &own.report)))
    }

    pub fn current_run(self) -> Run {
        self.run_of(&self.recipe.get(), &self.files.read())
    }

    /// The recipe is given, since the user may have edited it while it ran.
    pub fn record_run_of(self, recipe: &Recipe, files: &[FileRef]) {
        let run = self.run_of(recipe, files);
        self.results.write().record(run);
    }

    /// Those of the last run whose experiments are still there, and have no model.
    pub fn current_failures(self) -> Vec<Failure> {
        let models = self.models();
        let is_fresh = |name: &str| {
            let mut own = models.iter().filter(|trained| trained.report.name == name);
            own.any(|trained| self.is_fresh(trained))
        };
        let experiments = self.recipe.get().experiments;
        let mut failures = self.failures.get();
        failures.retain(|failure| experiments.iter().any(|own| own.name == failure.name));
        failures.retain(|failure| !is_fresh(&failure.name));
        failures
    }

    pub fn is_fresh(self, trained: &TrainedModel) -> bool {
        let Snapshot { recipe, files, .. } = &*self.snapshot.read();
        trained.is_fresh(files, recipe)
    }

    /// Whether the recipe has more than opening a table gives it.
    pub fn has_recipe(self) -> bool {
        let recipe = untrack(|| self.recipe.get());
        let bare = Recipe {
            title: recipe.title.clone(),
            data: DataOptions {
                source: recipe.data.source.clone(),
                ..DataOptions::default()
            },
            ..Recipe::default()
        };
        recipe != bare
    }

    pub fn can_run(self) -> bool {
        self.job.read().is_none()
            && !crate::widgets::has_rejected_field()
            && self.table.read().is_some()
            && self.recipe.with(|recipe| !recipe.experiments.is_empty())
    }
}
