//! Exports. The host writes them, in the module that it fetches on first use.

use tablab_engine::{PreparedTable, Scorer};
use tablab_format::protocol::{ExportTarget, RequestError};
use tablab_format::recipe::Recipe;

use crate::error::request_error;
use crate::host::Host;

pub fn model(scorer: &Scorer, to: ExportTarget, host: &dyn Host) -> Result<(), RequestError> {
    let kind = match to {
        ExportTarget::Onnx => "onnx",
        ExportTarget::Pyspark => "scoring_job",
        ExportTarget::Sklearn => {
            return Err(RequestError::refused(
                "Only a recipe exports to scikit-learn.",
            ));
        }
    };
    let json = scorer.model().to_json().map_err(request_error)?;
    host.attach(0, &host.export(kind, &json)?);
    Ok(())
}

/// Without a target, a notebook.
pub fn recipe(
    recipe: &Recipe,
    prepared: &PreparedTable,
    to: Option<ExportTarget>,
    host: &dyn Host,
) -> Result<(), RequestError> {
    let kind = match to {
        None => "sklearn_notebook",
        Some(ExportTarget::Sklearn) => "sklearn_script",
        Some(ExportTarget::Pyspark) => "spark_script",
        Some(ExportTarget::Onnx) => {
            return Err(RequestError::refused("Only a model exports to ONNX."));
        }
    };
    let json = tablab_engine::resolved_recipe_json(recipe, prepared).map_err(request_error)?;
    host.attach(0, &host.export(kind, &json)?);
    Ok(())
}
