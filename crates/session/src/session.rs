//! Sending each request to the code that answers it.

use std::sync::Arc;

use tablab_engine::PreparedTable;
use tablab_format::project::FileRef;
use tablab_format::protocol::{Request, RequestError, Response, Run, TableRef};
use tablab_format::recipe::Recipe;

use crate::host::Host;
use crate::jobs::{self, Job};
use crate::models::ModelCache;
use crate::tables::TableCache;
use crate::{exports, files, held_out, parts};

/// Each leaderboard can show its predictions and a selection of them, and a recipe seldom has more
/// than two targets.
const MAX_COMPUTED_TABLES: usize = 4;

#[derive(Default)]
pub struct Session {
    data: TableCache,
    /// Apart from `data`, so that looking at one does not evict the user's table. Newest first.
    computed: Vec<TableCache>,
    models: ModelCache,
}

pub enum Reply {
    Response(Box<Response>),
    Job(Job),
}

impl Session {
    /// Whether the answer would wait for the thread pool. While a job has the pool, such a request
    /// should be put off, so that it does not hold up the grid and the charts.
    pub fn needs_pool(&self, request: &Request) -> bool {
        match request {
            Request::Open(call) => !self.has_read(&call.table),
            Request::Peek(call) => !self.has_read(&call.table),
            Request::WriteCsv(call) => !self.has_read(&call.table),
            Request::WriteNumberedCsv(call) => !self.has_read(&call.table),
            Request::WriteCsvPart(call) => !self.has_read(&call.table),
            Request::DrawAnnotated(call) => !self.has_read(&call.table),
            Request::RowsOfMark(call) => !self.has_read(&call.table),
            Request::WriteScoredPart(_) | Request::MutualInformation(_) => true,
            Request::Draw(call) => !self.has_read(&call.table),
            Request::DrawHeldOut(call) => !self.has_read(&call.predictions.table),
            Request::SelectHeldOut(call) => !self.has_read(&call.predictions.table),
            Request::CountByThreshold(call) => !self.has_read(&call.predictions.table),
            Request::Suggest(call) => !self.has_read(&call.table),
            Request::PlanAll(_)
            | Request::ScoreFile(_)
            | Request::ExportRecipe(_)
            | Request::ExportNotebook(_) => true,
            other => other.is_job(),
        }
    }

    pub fn reply(&mut self, request: &Request, host: &dyn Host) -> Result<Reply, RequestError> {
        let response = match request {
            Request::Open(call) => {
                Response::Open(self.cache_for(&call.table).open(&call.table, host)?)
            }
            Request::Peek(call) => Response::Peek(self.cache_for(&call.table).peek(call, host)?),
            Request::FirstLines(call) => {
                Response::FirstLines(files::first_lines(&call.table, host)?)
            }
            Request::WriteCsv(call) => {
                self.cache_for(&call.table)
                    .write_csv(&call.table, call.sort, false, host)?;
                Response::WriteCsv(())
            }
            Request::WriteNumberedCsv(call) => {
                self.cache_for(&call.table)
                    .write_csv(&call.table, call.sort, true, host)?;
                Response::WriteNumberedCsv(())
            }
            Request::Draw(call) => {
                let prepared = self.cache_for(&call.table).prepared(&call.table, host)?;
                Response::Draw(tablab_views::draw(&prepared.table, &call.view)?)
            }
            Request::WriteCsvPart(call) => {
                let (table, _) = self.cache_for(&call.table).result(&call.table, host)?;
                parts::write(&table, &call.part, host)?;
                Response::WriteCsvPart(())
            }
            Request::WriteScoredPart(call) => {
                let scorers = self.models.scorers(&call.scoring.models, host)?;
                parts::write_scored(&scorers, call, host)?;
                Response::WriteScoredPart(())
            }
            Request::DrawAnnotated(call) => {
                let prepared = self.cache_for(&call.table).prepared(&call.table, host)?;
                Response::DrawAnnotated(tablab_views::draw_annotated(&prepared.table, &call.view)?)
            }
            Request::RowsOfMark(call) => {
                let prepared = self.cache_for(&call.table).prepared(&call.table, host)?;
                let mark = (call.series, call.index);
                let rows = tablab_views::rows_of_mark(&prepared.table, &call.view, mark)?;
                host.attach(0, &tablab_table::pack_table(&rows));
                Response::RowsOfMark(())
            }
            Request::MutualInformation(call) => {
                let prepared = self.cleaned(&call.files, &call.recipe, host)?;
                Response::MutualInformation(jobs::mutual_information(&prepared, &call.recipe)?)
            }
            Request::Fingerprint(call) => {
                Response::Fingerprint(files::fingerprint(&call.files, host)?)
            }
            Request::Suggest(call) => {
                let prepared = self.cache_for(&call.table).prepared(&call.table, host)?;
                Response::Suggest(jobs::suggest(&prepared, call)?)
            }
            Request::PlanAll(call) => {
                let prepared = self.cleaned(&call.files, &call.recipe, host)?;
                Response::PlanAll(jobs::plan_all(&prepared, &call.recipe))
            }
            Request::Run(call) => return self.run(call, false, host),
            Request::RunWithCheckpoints(call) => return self.run(&call.run, true, host),
            Request::ExplainWords(call) => {
                let prepared = self.cleaned(&call.basis.files, &call.basis.recipe, host)?;
                let scorer = self.models.scorer(&call.model, host)?;
                return Ok(Reply::Job(jobs::explain_words(
                    prepared,
                    scorer,
                    (**call).clone(),
                )));
            }
            Request::Explain(call) => {
                let prepared = self.cleaned(&call.basis.files, &call.basis.recipe, host)?;
                let scorer = self.models.scorer(&call.model, host)?;
                return Ok(Reply::Job(jobs::explain(
                    prepared,
                    scorer,
                    (**call).clone(),
                )));
            }
            Request::PredictHeldOut(call) => {
                let prepared = self.cleaned(&call.basis.files, &call.basis.recipe, host)?;
                let scorer = self.models.scorer(&call.model, host)?;
                let job = jobs::predict_held_out(prepared, scorer, (**call).clone());
                return Ok(Reply::Job(job));
            }
            Request::ExplainHeldOutRow(call) => {
                let prepared = self.cleaned(&call.basis.files, &call.basis.recipe, host)?;
                let scorer = self.models.scorer(&call.model, host)?;
                let job = jobs::explain_held_out_row(prepared, scorer, (**call).clone());
                return Ok(Reply::Job(job));
            }
            Request::DrawHeldOut(call) => {
                let cache = self.cache_for(&call.predictions.table);
                Response::DrawHeldOut(held_out::draw(cache, call, host)?)
            }
            Request::SelectHeldOut(call) => {
                let cache = self.cache_for(&call.predictions.table);
                Response::SelectHeldOut(held_out::select(cache, call, host)?)
            }
            Request::CountByThreshold(call) => {
                let cache = self.cache_for(&call.predictions.table);
                Response::CountByThreshold(held_out::curves(cache, &call.predictions, host)?)
            }
            Request::BootstrapMean(call) => {
                let (table, _) = self.cache_for(&call.table).result(&call.table, host)?;
                return Ok(Reply::Job(jobs::bootstrap_mean(table, (**call).clone())));
            }
            Request::DrawFit(call) => {
                let prepared = self.cleaned(&call.basis.files, &call.basis.recipe, host)?;
                return Ok(Reply::Job(jobs::draw_fit(prepared, (**call).clone())));
            }
            Request::DrawModel(call) => {
                let basis = &call.trained.basis;
                let prepared = self.cleaned(&basis.files, &basis.recipe, host)?;
                let scorer = self.models.scorer(&call.trained.model, host)?;
                return Ok(Reply::Job(jobs::draw_model(
                    prepared,
                    scorer,
                    (**call).clone(),
                )));
            }
            Request::Describe(call) => {
                Response::Describe(self.models.scorer(&call.model, host)?.info())
            }
            Request::ScoreCase(call) => Response::ScoreCase(
                self.models
                    .score_case(&call.model, &call.case, host)?
                    .into(),
            ),
            Request::ScoreCaseInFull(call) => {
                Response::ScoreCaseInFull(self.models.score_case(&call.model, &call.case, host)?)
            }
            Request::ScoreFile(call) => Response::ScoreFile(self.models.score_file(call, host)?),
            Request::ExportModel(call) => {
                let scorer = self.models.scorer(&call.model, host)?;
                exports::model(&scorer, call.to, host)?;
                Response::ExportModel(())
            }
            Request::ExportRecipe(call) => {
                let prepared = self.cleaned(&call.files, &call.recipe, host)?;
                exports::recipe(&call.recipe, &prepared, Some(call.to), host)?;
                Response::ExportRecipe(())
            }
            Request::ExportNotebook(call) => {
                let prepared = self.cleaned(&call.files, &call.recipe, host)?;
                let recipe = naming_its_file(&call.recipe, &call.files);
                exports::recipe(&recipe, &prepared, None, host)?;
                Response::ExportNotebook(())
            }
            Request::PackProject(call) => {
                files::pack(&call.project, None, None, host)?;
                Response::PackProject(())
            }
            Request::PackLinkedProject(call) => {
                files::pack(&call.project, call.link.as_deref(), None, host)?;
                Response::PackLinkedProject(())
            }
            Request::PackProjectWithResults(call) => {
                let results = call.results.as_deref();
                files::pack(&call.project, call.link.as_deref(), results, host)?;
                Response::PackProjectWithResults(())
            }
            Request::ReadProjectResults(call) => {
                Response::ReadProjectResults(files::results(&call.file, host))
            }
            Request::ReadProjectLink(call) => {
                Response::ReadProjectLink(files::link(&call.file, host))
            }
            Request::UnpackProject(call) => {
                Response::UnpackProject(files::unpack(&call.file, host)?)
            }
        };
        Ok(Reply::Response(Box::new(response)))
    }

    fn run(
        &mut self,
        call: &Run,
        with_checkpoints: bool,
        host: &dyn Host,
    ) -> Result<Reply, RequestError> {
        let table = TableRef::cleaned(&call.files, &call.recipe);
        let prepared = self.data.prepared_for_training(&table, host)?;
        jobs::run(prepared, call.recipe.clone(), with_checkpoints).map(Reply::Job)
    }

    fn cleaned(
        &mut self,
        files: &[FileRef],
        recipe: &Recipe,
        host: &dyn Host,
    ) -> Result<Arc<PreparedTable>, RequestError> {
        self.data.prepared(&TableRef::cleaned(files, recipe), host)
    }

    fn has_read(&self, table: &TableRef) -> bool {
        self.data.has_read(table) || self.computed.iter().any(|cache| cache.has_read(table))
    }

    fn cache_for(&mut self, table: &TableRef) -> &mut TableCache {
        if !table.is_computed() {
            return &mut self.data;
        }
        let index = self.computed.iter().position(|cache| cache.has_read(table));
        let cache = index
            .map(|index| self.computed.remove(index))
            .unwrap_or_default();
        self.computed.insert(0, cache);
        self.computed.truncate(MAX_COMPUTED_TABLES);
        &mut self.computed[0]
    }
}

/// A notebook says which file to upload, even if its recipe names none.
fn naming_its_file(recipe: &Recipe, files: &[FileRef]) -> Recipe {
    let mut recipe = recipe.clone();
    let name = files.first().map(|file| file.name.clone());
    recipe.data.source = recipe.data.source.or(name);
    recipe
}
