//! The form of a download: which columns, under which names, in what order, and how many rows.

use tablab_format::protocol::{Sort, TablePart};

/// Columns go by their names, so the choices outlast a change of the table.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct PartChoices {
    pub left_out: Vec<String>,
    /// Each column that is written under another name, with that name.
    pub renamed: Vec<(String, String)>,
    pub sort_by: Option<String>,
    pub is_ascending: bool,
    pub limit: Option<u32>,
}

impl PartChoices {
    pub fn chosen(&self, names: &[String]) -> Vec<String> {
        let mut chosen = names.to_vec();
        chosen.retain(|name| !self.left_out.contains(name));
        chosen
    }

    /// Empty if the column keeps its name.
    pub fn new_name(&self, column: &str) -> String {
        let renamed = self.renamed.iter().find(|(old, _)| old == column);
        renamed.map(|(_, new)| new.clone()).unwrap_or_default()
    }

    pub fn set_new_name(&mut self, column: &str, new: String) {
        self.renamed.retain(|(old, _)| old != column);
        self.renamed.push((column.to_owned(), new));
    }

    /// `names` are those of all the table's columns.
    pub fn part(&self, names: &[String]) -> Result<TablePart, String> {
        let mut part = TablePart::default();
        for (index, name) in names.iter().enumerate() {
            if self.sort_by.as_ref() == Some(name) {
                part.sort = Some(Sort {
                    column: index,
                    descending: !self.is_ascending,
                });
            }
            if self.left_out.contains(name) {
                continue;
            }
            let new_name = self.new_name(name);
            let name = Some(new_name.trim())
                .filter(|new| !new.is_empty())
                .unwrap_or(name);
            if part.columns.iter().any(|(_, other)| other == name) {
                return Err(format!(
                    "Two columns would be called {name}. Rename or untick one."
                ));
            }
            part.columns.push((index, name.to_owned()));
        }
        if part.columns.is_empty() {
            return Err("Tick at least one column.".to_owned());
        }
        part.limit = self.limit.map(|limit| limit as usize);
        Ok(part)
    }
}
