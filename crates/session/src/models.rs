//! Scoring with the model files that the page holds.

use std::io::Read;
use std::sync::Arc;

use serde_json::{Map, Value};
use tablab_engine::{ScoreOptions, Scorer};
use tablab_format::model::MAX_BYTES;
use tablab_format::project::FileRef;
use tablab_format::protocol::{RequestError, ScoreFile, ScoredFile};
use tablab_format::scoring::FullPrediction;
use tablab_table::{CsvWriter, Table};

use crate::cache::LruCache;
use crate::error::request_error;
use crate::host::{self, Host};
use crate::tables::truncate_cell;

const PREVIEW_ROWS: usize = 20;

#[derive(Default)]
pub struct ModelCache(LruCache<FileRef, Scorer, 3>);

impl ModelCache {
    pub fn scorer(&mut self, file: &FileRef, host: &dyn Host) -> Result<Arc<Scorer>, RequestError> {
        let name = &file.name;
        if file.size > MAX_BYTES as u64 {
            return Err(RequestError::refused(format!(
                "`{name}` is over the limit of {} MB for a model.",
                MAX_BYTES / 1_000_000
            )));
        }
        self.0.get_or_try_insert(file.clone(), || {
            let mut text = String::with_capacity(file.size as usize);
            let read = host::reader(file, host).read_to_string(&mut text);
            read.map_err(|error| {
                RequestError::refused(format!("`{name}` could not be read as a model: {error}."))
            })?;
            Scorer::from_json(&text).map_err(request_error)
        })
    }

    pub fn scorers(
        &mut self,
        files: &[FileRef],
        host: &dyn Host,
    ) -> Result<Vec<Arc<Scorer>>, RequestError> {
        files.iter().map(|file| self.scorer(file, host)).collect()
    }

    pub fn score_case(
        &mut self,
        model: &FileRef,
        case: &Map<String, Value>,
        host: &dyn Host,
    ) -> Result<FullPrediction, RequestError> {
        let mut predictions = self
            .scorer(model, host)?
            .score_records_in_full(std::slice::from_ref(case))
            .map_err(request_error)?;
        predictions
            .pop()
            .ok_or_else(|| RequestError::refused("The model gave no answer."))
    }

    pub fn score_file(
        &mut self,
        call: &ScoreFile,
        host: &dyn Host,
    ) -> Result<ScoredFile, RequestError> {
        let scorers = self.scorers(&call.models, host)?;
        let scorers: Vec<&Scorer> = scorers.iter().map(Arc::as_ref).collect();
        let options = ScoreOptions {
            apply_filters: call.apply_filters,
        };
        host::with_sources(&call.files, &call.options, host, |sources| {
            let mut names = Vec::new();
            let mut preview = Vec::new();
            let mut batches = Vec::new();
            let mut csv = CsvWriter::new(host::writer(0, host), false);
            let mut write_batch = |table: Table| {
                names = table.names().to_vec();
                let cells = |row| {
                    table
                        .columns()
                        .iter()
                        .map(|column| truncate_cell(column.text_at(row).unwrap_or_default()))
                        .collect()
                };
                preview.extend((0..table.rows().min(PREVIEW_ROWS - preview.len())).map(cells));
                batches.extend(call.parquet.then(|| tablab_table::pack_table(&table)));
                if call.parquet {
                    Ok(())
                } else {
                    csv.write(&table)
                }
            };
            let summary =
                tablab_engine::score(&scorers, sources, &call.options, &options, &mut write_batch)
                    .map_err(request_error)?;
            csv.finish().map_err(request_error)?;
            if call.parquet {
                host.attach(0, &host.parquet(batches)?);
            }
            let added: usize = scorers.iter().map(|scorer| scorer.n_added_columns()).sum();
            Ok(ScoredFile {
                summary,
                input_columns: names.len().saturating_sub(added),
                names,
                preview,
            })
        })
    }
}
