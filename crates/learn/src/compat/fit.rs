//! Fitting as in version 0.1.
#![deprecated(note = "use `pipeline::Pipeline` and `base::FoldData`")]

use tablab_format::model::Encoding;

use super::data::Dataset;
use super::encode::{self, Encoded};
use super::error::LearnError;
use super::settings::Settings;
use super::watch::Watch;
use crate::base::FoldData;
use crate::pipeline::{self, Pipeline, PipelineFit};
use crate::progress::Progress;

pub type Fit = crate::base::FitResult;

pub struct Training<'a> {
    pub data: &'a Dataset,
    pub rows: &'a [u32],
    pub encodings: Vec<Encoding>,
    pub columns: Vec<Encoded<'a>>,
    blocks: crate::dataset::Dataset,
}

impl<'a> Training<'a> {
    pub fn new(data: &'a Dataset, rows: &'a [u32]) -> Self {
        let fit = |values| encode::fit(values, rows);
        let encodings: Vec<Encoding> = data.features.iter().map(fit).collect();
        Self {
            data,
            rows,
            columns: Encoded::all(&data.features, &encodings),
            encodings,
            blocks: data.to_blocks(),
        }
    }

    pub fn fit(&self, settings: Settings, watch: &Watch) -> Result<Fit, LearnError> {
        self.fit_each(&[settings], watch, |fit, _| Ok(fit))
            .swap_remove(0)
    }

    pub fn fit_each<T: Clone + Send>(
        &self,
        candidates: &[Settings],
        watch: &Watch,
        using: impl Fn(Fit, &Watch) -> Result<T, LearnError> + Sync,
    ) -> Vec<Result<T, LearnError>> {
        let data = FoldData::new(&self.blocks, self.rows);
        let consume = |fit: PipelineFit, progress: &Progress| {
            Ok(using(fit.result, &Watch(progress.subtask(1.0)))?)
        };
        let results = Pipeline::fit_many(&pipelines(candidates), &data, &watch.0, consume);
        let convert = |result: Result<T, _>| result.map_err(LearnError::from_fit_error);
        results.into_iter().map(convert).collect()
    }
}

pub fn shared_cost(candidates: &[Settings]) -> f64 {
    pipeline::total_cost(&pipelines(candidates))
}

fn pipelines(candidates: &[Settings]) -> Vec<Pipeline> {
    candidates.iter().copied().map(Settings::pipeline).collect()
}
