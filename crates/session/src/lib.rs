//! All that the engine's worker does, with the browser behind [`Host`], so that it can be tested natively.

mod cache;
mod files;
mod host;
mod jobs;
mod models;
mod room;
mod tables;
#[cfg(test)]
mod tests;

use serde::Serialize;
use tablab_engine::EngineError;
use tablab_format::protocol::{Call, Request, RequestError, TableRef};
use tablab_table::ReadError;

pub use self::host::Host;
pub use self::jobs::{Job, Line};
use self::models::Models;
use self::tables::Tables;

#[derive(Default)]
pub struct Session {
    tables: Tables,
    models: Models,
}

pub enum Reply {
    /// The JSON of a `Result` of the call's answer.
    Answer(String),
    /// Long work, which may run on any thread.
    Job(Job),
}

impl Reply {
    pub fn fault(fault: RequestError) -> Self {
        Self::Answer(json(&Err::<(), _>(fault)))
    }
}

impl Session {
    /// Whether the answer would wait for the thread pool. While a job has the pool, such a request should be put off,
    /// so that it does not hold up the grid and the charts.
    pub fn needs_pool(&self, request: &Request) -> bool {
        match request {
            Request::Open(call) => !self.tables.has_read(&call.table),
            Request::Peek(call) => !self.tables.has_read(&call.table),
            Request::WriteCsv(call) => !self.tables.has_read(&call.table),
            Request::Draw(call) => !self.tables.has_read(&call.table),
            Request::Suggest(call) => !self.tables.has_read(&call.table),
            Request::PlanAll(_) | Request::Run(_) | Request::Explain(_) => true,
            Request::ScoreFile(_) | Request::ExportRecipe(_) => true,
            _ => false,
        }
    }

    pub fn reply(&mut self, request: &Request, host: &dyn Host) -> Result<Reply, RequestError> {
        let Self { tables, models } = self;
        Ok(match request {
            Request::Open(call) => answer(&**call, tables.open(&call.table, host)?),
            Request::Peek(call) => answer(&**call, tables.peek(call, host)?),
            Request::WriteCsv(call) => answer(&**call, tables.write_csv(call, host)?),
            Request::Draw(call) => answer(
                &**call,
                tablab_views::draw(&tables.prepared(&call.table, host)?.table, &call.view)?,
            ),
            Request::Fingerprint(call) => answer(&**call, files::fingerprint(&call.files, host)?),
            Request::Suggest(call) => {
                let prepared = tables.prepared(&call.table, host)?;
                answer(
                    &**call,
                    tablab_engine::default_experiments(&prepared, &call.target, call.task)?,
                )
            }
            Request::PlanAll(call) => {
                let prepared =
                    tables.prepared(&TableRef::cleaned(&call.files, &call.recipe), host)?;
                answer(&**call, jobs::plan_all(&prepared, &call.recipe))
            }
            Request::Run(call) => {
                let prepared =
                    tables.prepared(&TableRef::cleaned(&call.files, &call.recipe), host)?;
                Reply::Job(jobs::run(prepared, call.recipe.clone())?)
            }
            Request::Explain(call) => {
                let prepared = tables.prepared(
                    &TableRef::cleaned(&call.basis.files, &call.basis.recipe),
                    host,
                )?;
                Reply::Job(jobs::explain(
                    prepared,
                    models.scorer(&call.model, host)?,
                    (**call).clone(),
                ))
            }
            Request::Describe(call) => answer(&**call, models.scorer(&call.model, host)?.info()),
            Request::ScoreCase(call) => answer(&**call, models.score_case(call, host)?),
            Request::ScoreFile(call) => answer(&**call, models.score_file(call, host)?),
            Request::ExportModel(call) => {
                let bytes =
                    tablab_engine::export_model(models.scorer(&call.model, host)?.model(), call.to);
                host.attach(0, &bytes.map_err(fault)?);
                answer(&**call, ())
            }
            Request::ExportRecipe(call) => {
                let prepared =
                    tables.prepared(&TableRef::cleaned(&call.files, &call.recipe), host)?;
                let script = tablab_engine::export_recipe(&call.recipe, &prepared, call.to)
                    .map_err(fault)?;
                host.attach(0, script.as_bytes());
                answer(&**call, ())
            }
            Request::PackProject(call) => answer(&**call, files::pack(&call.project, host)?),
            Request::UnpackProject(call) => answer(&**call, files::unpack(&call.file, host)?),
        })
    }
}

/// Takes the call only to hold the answer to its type.
fn answer<C: Call>(_: &C, answer: C::Answer) -> Reply {
    Reply::Answer(json(&Ok::<_, RequestError>(answer)))
}

fn json(message: &impl Serialize) -> String {
    // Serialising fails only on a map with keys that are not text, and no message has one.
    serde_json::to_string(message).unwrap_or_default()
}

fn fault(error: impl Into<EngineError>) -> RequestError {
    match error.into() {
        EngineError::Cancelled => RequestError::Cancelled,
        EngineError::Problem(problem) => RequestError::Refused(problem),
        EngineError::Read(ReadError::NeedsReader) => RequestError::NeedsReaders,
        EngineError::Read(ReadError::OutOfMemory) => room::no_room_to_read(),
        other => RequestError::refused(other),
    }
}
