//! Running a recipe's cleaning steps.

use std::sync::Arc;

use tablab_format::model;
use tablab_format::note::{InputError, Note};
use tablab_format::recipe::{Action, Step};
use tablab_format::report::StepReport;
use tablab_format::schema::{ColumnSpec, Layout};
use tablab_table::{Array, CompactTable, LoadedTable, Table};

use crate::error::bail;
use crate::text;

#[derive(Debug, Clone)]
pub struct PreparedTable {
    /// The cleaned table.
    pub table: Table,
    /// One for each step of the recipe.
    pub steps: Vec<StepReport>,
    pub(crate) raw: CompactTable,
    pub(crate) specs: Vec<ColumnSpec>,
    pub(crate) layout: Layout,
    pub(crate) reading_notes: Vec<Note>,
    /// The row of `raw` that each cleaned row came from.
    pub(crate) origins: Arc<[u32]>,
    /// The filters and derive steps, as a model stores them.
    pub(crate) resolved: Vec<model::ResolvedStep>,
    /// The rows of `raw` from this one on came from the test file.
    pub(crate) first_test_row: Option<u32>,
}

/// Never fails: a step with an error is skipped, and its report has the error.
pub fn prepare(loaded: &LoadedTable, steps: &[Step]) -> PreparedTable {
    RawTable::from(loaded.clone()).into_prepared(steps)
}

/// A [`LoadedTable`] that is kept to be cleaned again and again.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct RawTable {
    pub table: CompactTable,
    pub specs: Vec<ColumnSpec>,
    pub layout: Layout,
    pub notes: Vec<Note>,
}

impl From<LoadedTable> for RawTable {
    fn from(loaded: LoadedTable) -> Self {
        Self {
            table: loaded.table.into(),
            specs: loaded.specs,
            layout: loaded.layout,
            notes: loaded.notes,
        }
    }
}

impl RawTable {
    /// As [`prepare`].
    pub fn prepare(&self, steps: &[Step]) -> PreparedTable {
        self.clone().into_prepared(steps)
    }

    fn into_prepared(self, steps: &[Step]) -> PreparedTable {
        let only_drops = |step: &&Step| step.off || matches!(step.action, Action::Drop(_));
        let (drops, rest) = steps.split_at(steps.iter().take_while(only_drops).count());
        let without_rows = PreparedTable {
            table: self.table.header().clone(),
            steps: Vec::new(),
            origins: (0..self.table.rows() as u32).collect(),
            raw: self.table,
            specs: self.specs,
            layout: self.layout,
            reading_notes: self.notes,
            resolved: Vec::new(),
            first_test_row: None,
        };
        // A column that is dropped at once need never be expanded.
        let mut prepared = without_rows.with_steps(drops);
        prepared.table = prepared.raw.to_table(&prepared.table);
        for report in &mut prepared.steps {
            report.rows = prepared.raw.rows();
        }
        prepared.with_steps(rest)
    }
}

const NO_ROWS_LEFT: &str = "no_rows_left";

impl PreparedTable {
    pub fn rows_read(&self) -> usize {
        self.raw.rows()
    }

    /// Runs further steps, after those that it has had.
    pub fn with_steps(mut self, steps: &[Step]) -> Self {
        for step in steps {
            let before = self.table.rows();
            let applied = if step.off {
                Ok(Vec::new())
            } else {
                self.apply(&step.action)
            };
            let (notes, error) = match applied {
                Ok(notes) => (notes, None),
                Err(error) => (Vec::new(), Some(error)),
            };
            let rows = self.table.rows();
            self.steps.push(StepReport {
                rows,
                removed: before - rows,
                columns: self.table.names().len(),
                notes,
                problem: error,
            });
        }
        self
    }

    /// Marks the last `n_rows` rows that were read as those of the recipe's `split.test_file`.
    pub fn with_test_file(mut self, n_rows: usize) -> Self {
        self.first_test_row = Some(self.rows_read().saturating_sub(n_rows) as u32);
        self
    }

    /// Says why nothing can be trained, if a step has an error or no row is left.
    pub(crate) fn check(&self) -> Result<(), InputError> {
        for (number, step) in (1..).zip(&self.steps) {
            if let Some(error) = &step.problem {
                bail!("In step {number}: {error}");
            }
            if let Some(note) = step.notes.iter().find(|note| note.code == NO_ROWS_LEFT) {
                bail!("In step {number}: {note}");
            }
        }
        if self.table.rows() == 0 {
            bail!("The table has no rows to learn from.");
        }
        Ok(())
    }

    fn apply(&mut self, action: &Action) -> Result<Vec<Note>, InputError> {
        match action {
            Action::Drop(names) => Ok(self.drop_columns(names)),
            Action::Filter(sql) => self.filter(sql),
            Action::Derive { name, sql } => self.derive(name, sql),
            Action::Distinct => {
                self.keep(&self.table.distinct_rows());
                Ok(Vec::new())
            }
        }
    }

    fn drop_columns(&mut self, names: &[String]) -> Vec<Note> {
        let absent: Vec<&String> = names
            .iter()
            .filter(|name| self.table.find(name).is_none())
            .collect();
        self.table = self.table.drop_columns(
            &names
                .iter()
                .filter_map(|name| self.table.find(name))
                .collect::<Vec<_>>(),
        );
        let note = || {
            Note::info(
                "absent_column",
                format!("There is no {} to drop.", text::names(&absent)),
            )
        };
        (!absent.is_empty()).then(note).into_iter().collect()
    }

    fn filter(&mut self, sql: &str) -> Result<Vec<Note>, InputError> {
        let (expr, mut notes) = tablab_sql::resolve(&self.table, sql)?;
        let passes = tablab_sql::condition(&self.table, &expr)?;
        let holds = match passes.nulls() {
            Some(nulls) => passes.values() & nulls.inner(),
            None => passes.values().clone(),
        };
        let mut kept = Vec::with_capacity(holds.count_set_bits());
        for (start, end) in holds.set_slices() {
            kept.extend(start as u32..end as u32);
        }
        if kept.is_empty() && self.table.rows() > 0 {
            let message = format!("The filter `{sql}` leaves no rows. Loosen it or switch it off.");
            notes.push(Note::warning(NO_ROWS_LEFT, message));
        }
        self.keep(&kept);
        self.resolved.push(model::ResolvedStep {
            derive: None,
            sql: sql.to_owned(),
            expr,
        });
        Ok(notes)
    }

    fn derive(&mut self, name: &str, sql: &str) -> Result<Vec<Note>, InputError> {
        let name = name.trim();
        if name.is_empty() {
            bail!("The new column needs a name.");
        }
        let (expr, notes) = tablab_sql::resolve(&self.table, sql)?;
        self.table = self
            .table
            .with_column(name, tablab_sql::evaluate(&self.table, &expr)?);
        self.resolved.push(model::ResolvedStep {
            derive: Some(name.to_owned()),
            sql: sql.to_owned(),
            expr,
        });
        Ok(notes)
    }

    /// Some of the cleaned rows, which ascend.
    pub(crate) fn with_rows(&self, rows: &[u32]) -> Self {
        let mut some = self.clone();
        some.keep(rows);
        some
    }

    fn keep(&mut self, rows: &[u32]) {
        if rows.len() < self.table.rows() {
            self.table = std::mem::take(&mut self.table).into_taken(rows);
            self.origins = rows.iter().map(|&row| self.origins[row as usize]).collect();
        }
    }
}
