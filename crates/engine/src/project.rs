//! The table's rows on their first two principal components.

use tablab_format::explain::Projection;
use tablab_format::note::InputError;
use tablab_format::schema::ColumnType;
use tablab_learn::limits::PCA_COLUMNS;
use tablab_table::Table;

use crate::error::refuse;
use crate::values;

/// Uses all the number columns, each scaled to unit variance, with a missing value as the mean.
pub fn project(table: &Table) -> Result<Projection, InputError> {
    let columns = table
        .columns()
        .iter()
        .filter(|column| column.kind() == ColumnType::Number);
    if columns.clone().count() > PCA_COLUMNS {
        refuse!(
            "There are more number columns than the limit of {PCA_COLUMNS} for PCA. Select fewer."
        );
    }
    tablab_learn::pca::project(columns.map(values::numbers).collect())
        .ok_or_else(|| InputError::new("PCA needs at least two number columns whose values vary."))
}
