//! A model scores rows that have no place in the training table, so it cannot read a row's number.

use tablab_format::expr::ROW_NUMBER;
use tablab_format::model::Lineage;
use tablab_format::note::InputError;

use crate::error::bail;
use crate::prepare::PreparedTable;

pub fn forbid_in_features(prepared: &PreparedTable, features: &[String]) -> Result<(), InputError> {
    let reads_it = |name: &&String| {
        let lineage = Lineage::of(&prepared.resolved, [name.as_str()]);
        lineage.columns.contains(&ROW_NUMBER) && prepared.raw.header().find(ROW_NUMBER).is_none()
    };
    if let Some(name) = features.iter().find(reads_it) {
        bail!(
            "The feature `{name}` comes from `ROW_NUMBER()`, which a new row does not have. Leave \
             it out of the features."
        );
    }
    Ok(())
}
