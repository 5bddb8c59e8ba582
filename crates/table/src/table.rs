//! Named columns of equal length.

use std::collections::BTreeSet;

use arrow_array::{Array, BooleanArray};

use crate::column::Column;
use crate::error::TableError;
use crate::groups::Groups;
use crate::sort::{SortKey, sorted_rows};

/// Clones share the columns' data.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Table {
    names: Vec<String>,
    columns: Vec<Column>,
    rows: usize,
}

impl Table {
    pub fn new(columns: Vec<(String, Column)>) -> Result<Self, TableError> {
        let rows = columns.first().map_or(0, |(_, column)| column.len());
        let mut seen = BTreeSet::new();
        for (name, column) in &columns {
            if column.len() != rows {
                return Err(TableError::Length {
                    name: name.clone(),
                    found: column.len(),
                    expected: rows,
                });
            }
            if !seen.insert(name) {
                return Err(TableError::RepeatedName(name.clone()));
            }
        }
        let (names, columns) = columns.into_iter().unzip();
        Ok(Self {
            names,
            columns,
            rows,
        })
    }

    /// A table that has rows but, as yet, no columns.
    pub fn of_rows(rows: usize) -> Self {
        Self {
            rows,
            ..Self::default()
        }
    }

    pub fn rows(&self) -> usize {
        self.rows
    }

    pub fn names(&self) -> &[String] {
        &self.names
    }

    pub fn columns(&self) -> &[Column] {
        &self.columns
    }

    /// The column of exactly this name, or else the first that differs only in case and padding.
    pub fn find(&self, name: &str) -> Option<usize> {
        find_name(&self.names, name)
    }

    pub fn take(&self, rows: &[u32]) -> Self {
        let columns = self
            .columns
            .iter()
            .map(|column| column.take(rows))
            .collect();
        Self {
            names: self.names.clone(),
            columns,
            rows: rows.len(),
        }
    }

    /// As [`Self::take`], but it lets go of each column in turn, so that it needs little memory.
    pub fn into_taken(self, rows: &[u32]) -> Self {
        let columns = self.columns.into_iter().map(|column| column.take(rows));
        Self {
            names: self.names,
            columns: columns.collect(),
            rows: rows.len(),
        }
    }

    /// The same names, for other `columns` that have this many `rows`.
    pub(crate) fn with_all_columns(&self, columns: Vec<Column>, rows: usize) -> Self {
        Self {
            names: self.names.clone(),
            columns,
            rows,
        }
    }

    /// Keeps the rows where `keep` is true, and not those where it is missing.
    pub fn filter(&self, keep: &BooleanArray) -> Self {
        let kept = keep
            .values()
            .set_indices()
            .filter(|&row| row < self.rows && keep.is_valid(row));
        let rows: Vec<u32> = kept.map(|row| row as u32).collect();
        if rows.len() == self.rows {
            self.clone()
        } else {
            self.take(&rows)
        }
    }

    /// Adds the column at the end, or in the place of its namesake. It is cut or padded to the
    /// table's length.
    pub fn with_column(&self, name: impl Into<String>, column: Column) -> Self {
        let name = name.into();
        let mut table = self.clone();
        if self.columns.is_empty() && self.rows == 0 {
            table.rows = column.len();
        }
        let column = if column.len() == table.rows {
            column
        } else {
            column.take(&Vec::from_iter(0..table.rows as u32))
        };
        match self.find(&name) {
            Some(at) => {
                table.names[at] = name;
                table.columns[at] = column;
            }
            None => {
                table.names.push(name);
                table.columns.push(column);
            }
        }
        table
    }

    /// Puts `numbers` in front, as `row`, with an underscore added for as long as that is taken.
    pub fn with_row_numbers(&self, numbers: impl Iterator<Item = usize>) -> Self {
        let mut name = "row".to_owned();
        while self.find(&name).is_some() {
            name.push('_');
        }
        let column = Column::from_numbers(numbers.map(|number| Some(number as f64)));
        let mut table = self.with_column(name, column);
        table.names.rotate_right(1);
        table.columns.rotate_right(1);
        table
    }

    pub fn drop_columns(&self, dropped: &[usize]) -> Self {
        let dropped: BTreeSet<_> = dropped.iter().collect();
        let kept = (0..self.columns.len()).filter(|at| !dropped.contains(at));
        let (names, columns) = kept
            .map(|at| (self.names[at].clone(), self.columns[at].clone()))
            .unzip();
        Self {
            names,
            columns,
            rows: self.rows,
        }
    }

    /// The first of each set of identical rows, in order.
    pub fn distinct_rows(&self) -> Vec<u32> {
        Groups::new(&self.columns, self.rows).first_rows
    }

    /// The rows in order of the keys. Ties keep the table's order, and text sorts by code point.
    pub fn sorted_rows(&self, keys: &[SortKey]) -> Vec<u32> {
        sorted_rows(&self.columns, self.rows, keys)
    }
}

pub(crate) fn find_name(names: &[String], name: &str) -> Option<usize> {
    fn folded(name: &str) -> impl Iterator<Item = char> {
        name.trim().chars().flat_map(char::to_lowercase)
    }
    let exact = names.iter().position(|candidate| candidate == name);
    exact.or_else(|| {
        names
            .iter()
            .position(|candidate| folded(candidate).eq(folded(name)))
    })
}
