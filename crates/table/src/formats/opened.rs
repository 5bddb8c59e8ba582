//! A file that is open for reading, whatever its format.

use serde::{Deserialize, Serialize};
use tablab_format::note::Note;
use tablab_format::schema::{ColumnType, Layout};

use super::block::BlockReader;
use super::sheet_details::SheetDetails;

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) enum FormatKind {
    Text,
    /// A grid whose cells have types, but which may have titles and gaps as text does.
    Sheet,
    /// Named fields.
    Records,
    /// Named columns with declared types, so that text is known to be meant as text.
    Typed,
}

pub(crate) struct OpenedFile<'a> {
    pub kind: FormatKind,
    pub layout: Layout,
    /// `None` if the names, if any, are among the records.
    pub names: Option<Vec<String>>,
    /// The type that the file declares for each column. Empty if it declares none.
    pub types: Vec<Option<ColumnType>>,
    /// For each column of durations, how many of its units make a second. Empty if there is none.
    pub units_per_second: Vec<Option<u32>>,
    /// How many cells the file says that it has, or 0.
    pub cells: u64,
    pub notes: Vec<Note>,
    pub sheet: SheetDetails,
    pub blocks: Box<dyn BlockReader + 'a>,
}

impl<'a> OpenedFile<'a> {
    pub fn new(
        kind: FormatKind,
        layout: Layout,
        names: Option<Vec<String>>,
        blocks: impl BlockReader + 'a,
    ) -> Self {
        Self {
            kind,
            layout,
            names,
            types: Vec::new(),
            units_per_second: Vec::new(),
            cells: 0,
            notes: Vec::new(),
            sheet: SheetDetails::default(),
            blocks: Box::new(blocks),
        }
    }
}

pub(super) fn layout_of(format: &str) -> Layout {
    Layout {
        format: format.to_owned(),
        ..Layout::default()
    }
}
