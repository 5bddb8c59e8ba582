//! The table's rows on their first two principal components.

use tablab_format::explain::Projection;
use tablab_format::note::InputError;
use tablab_format::schema::ColumnType;
use tablab_learn::decomposition::first_two_components;
use tablab_learn::limits::PCA_COLUMNS;
use tablab_table::Table;

use crate::columns;
use crate::error::bail;

/// Uses all the number columns, each scaled to unit variance, with a missing value as the mean.
pub fn pca(table: &Table) -> Result<Projection, InputError> {
    let numeric = table
        .columns()
        .iter()
        .filter(|column| column.kind() == ColumnType::Number);
    if numeric.clone().count() > PCA_COLUMNS {
        bail!(
            "There are more number columns than the limit of {PCA_COLUMNS} for PCA. Select \
             fewer."
        );
    }
    first_two_components(numeric.map(columns::numbers).collect())
        .ok_or_else(|| InputError::new("PCA needs at least two number columns whose values vary."))
}
