//! The type that one cell has by itself.

use tablab_format::schema::ColumnType;

use super::missing::MissingMarkers;
use super::{datetime, number};

/// `None` for a missing value.
pub(crate) fn infer_cell_type(cell: &str) -> Option<ColumnType> {
    match cell {
        _ if number::parse_plain(cell).is_some() => Some(ColumnType::Number),
        _ if MissingMarkers::default().matches_in_values(cell) => None,
        _ if number::parse(cell).is_some() => Some(ColumnType::Number),
        _ if datetime::parse(cell).is_some() => Some(ColumnType::Datetime),
        _ => Some(ColumnType::Category),
    }
}
