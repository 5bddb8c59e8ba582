//! A table as it was read and as steps leave it. An edit runs only the steps from its own on.

use std::sync::Arc;

use tablab_engine::{PreparedTable, RawTable};
use tablab_format::recipe::{Action, Step};
use tablab_table::LoadedTable;

/// Two lists of steps are in use at a time: none, and the recipe's.
const MAX_RESULTS: usize = 2;
/// From this many cells, the table as it was read is compacted once a step has to copy it.
const LARGE_CELLS: usize = 25_000_000;
/// Past this many, a further copy of the table would cost too much of a tab's memory.
const MAX_CHECKPOINT_CELLS: usize = 60_000_000;

#[derive(Clone)]
struct Cleaned {
    steps: Vec<Step>,
    prepared: Arc<PreparedTable>,
}

pub struct CleaningCache {
    pub raw: RawTable,
    pub rows_by_file: Vec<usize>,
    /// Newest first.
    results: Vec<Cleaned>,
    /// The table just before the step that was edited last.
    checkpoint: Option<Cleaned>,
    /// How many steps have been run, for the tests to see.
    n_steps_run: usize,
}

impl CleaningCache {
    pub fn new(loaded: LoadedTable, rows_by_file: Vec<usize>) -> Self {
        Self {
            raw: loaded.into(),
            rows_by_file,
            results: Vec::new(),
            checkpoint: None,
            n_steps_run: 0,
        }
    }

    /// `n_test_rows` are those of the test file, if there is one.
    pub fn prepared(&mut self, steps: &[Step], n_test_rows: Option<usize>) -> Arc<PreparedTable> {
        let known = self.results.iter().position(|own| own.steps == steps);
        let result = match (known, &self.checkpoint) {
            (Some(index), _) => self.results.remove(index),
            (None, Some(checkpoint)) if checkpoint.steps == steps => checkpoint.clone(),
            _ => self.clean(steps, n_test_rows),
        };
        let prepared = result.prepared.clone();
        self.results.insert(0, result);
        self.results.truncate(MAX_RESULTS);
        prepared
    }

    /// Lets go of a large table's other forms, to make room for training.
    pub fn keep_only_newest(&mut self) {
        if self.is_large() {
            self.results.truncate(1);
        }
    }

    fn is_large(&self) -> bool {
        let table = &self.raw.table;
        table.rows() * table.header().names().len() >= LARGE_CELLS
    }

    fn clean(&mut self, steps: &[Step], n_test_rows: Option<usize>) -> Cleaned {
        if self.is_large() && steps.iter().any(removes_rows) {
            self.compact();
        }
        let edited = self.edited_step(steps);
        let start = self.furthest_along(&steps[..edited]);
        // What is out of date goes first, so that it and the new table never need memory at once.
        self.results.truncate(MAX_RESULTS - 1);
        let n_done = start.as_ref().map_or(0, |start| start.steps.len());
        let before_edit = match start {
            Some(start) => start.with_steps(&steps[n_done..edited]),
            None => self.afresh(&steps[..edited], n_test_rows),
        };
        if !steps.is_empty() {
            let table = &before_edit.table;
            let fits = table.rows() * table.names().len() <= MAX_CHECKPOINT_CELLS;
            self.checkpoint = (fits && edited > 0).then(|| Cleaned {
                steps: steps[..edited].to_vec(),
                prepared: Arc::new(before_edit.clone()),
            });
        }
        self.n_steps_run += steps.len() - n_done;
        Cleaned {
            steps: steps.to_vec(),
            prepared: Arc::new(before_edit.with_steps(&steps[edited..])),
        }
    }

    /// The place of the first step that differs from the newest list's, or else of the last step.
    fn edited_step(&self, steps: &[Step]) -> usize {
        let mut lists = self.results.iter().map(|own| &own.steps);
        let newest = lists.find(|list| !list.is_empty());
        let mut pairs = newest.into_iter().flatten().zip(steps);
        let differing = pairs.position(|(old, new)| old != new);
        differing.unwrap_or(steps.len().saturating_sub(1))
    }

    /// The known table that has had the most of the first of `steps`.
    fn furthest_along(&self, steps: &[Step]) -> Option<PreparedTable> {
        let known = self.results.iter().chain(&self.checkpoint);
        let usable = known.filter(|own| steps.starts_with(&own.steps));
        let furthest = usable.max_by_key(|own| own.steps.len())?;
        Some(PreparedTable::clone(&furthest.prepared))
    }

    fn afresh(&self, steps: &[Step], n_test_rows: Option<usize>) -> PreparedTable {
        let prepared = self.raw.prepare(steps);
        match n_test_rows {
            Some(n_rows) => prepared.with_test_file(n_rows),
            None => prepared,
        }
    }

    /// Whatever shares the plain columns would keep them in memory, so it goes.
    fn compact(&mut self) {
        let has_own_columns = |own: &Cleaned| own.steps.iter().any(removes_rows);
        self.results.retain(has_own_columns);
        self.checkpoint = self.checkpoint.take().filter(has_own_columns);
        if self.results.is_empty() {
            self.raw.table.compact();
        }
    }
}

fn removes_rows(step: &Step) -> bool {
    !step.off && matches!(step.action, Action::Filter(_) | Action::Distinct)
}

#[cfg(test)]
mod tests {
    use tablab_table::MemorySource;

    use super::*;

    fn loaded() -> LoadedTable {
        let rows: String = (0..100).map(|row| format!("{row},{}\n", row % 7)).collect();
        let file = MemorySource {
            name: "rows.csv".into(),
            bytes: format!("x,y\n{rows}").into_bytes(),
        };
        tablab_table::read(&[&file], &Default::default()).unwrap()
    }

    /// Also checks the result against that of all the steps from the start.
    fn n_steps_run(cache: &mut CleaningCache, filters: &[&str]) -> usize {
        let step = |sql: &&str| Action::Filter((*sql).to_owned()).into();
        let steps: Vec<Step> = filters.iter().map(step).collect();
        let before = cache.n_steps_run;
        let prepared = cache.prepared(&steps, None);
        let afresh = tablab_engine::prepare(&loaded(), &steps);
        assert_eq!(prepared.table, afresh.table);
        assert_eq!(prepared.steps, afresh.steps);
        cache.n_steps_run - before
    }

    #[test]
    fn an_edit_runs_only_the_steps_from_its_own_on() {
        let cache = &mut CleaningCache::new(loaded(), vec![100]);
        assert_eq!(n_steps_run(cache, &["x > 1", "x < 90", "y > 0"]), 3);
        assert_eq!(n_steps_run(cache, &["x > 1", "x < 90", "y > 1"]), 1);
        assert_eq!(n_steps_run(cache, &[]), 0);
        assert_eq!(n_steps_run(cache, &["x > 1", "x < 90"]), 0);
        assert_eq!(n_steps_run(cache, &["x > 1", "x < 90", "y >"]), 1);
        assert_eq!(n_steps_run(cache, &["x > 1", "x < 90", "y > 2"]), 1);
        assert_eq!(
            n_steps_run(cache, &["x > 1", "x < 90", "y > 2", "y < 6"]),
            1
        );
        // The first edit to an earlier step moves the checkpoint there.
        assert_eq!(
            n_steps_run(cache, &["x > 1", "x < 80", "y > 2", "y < 6"]),
            4
        );
        assert_eq!(
            n_steps_run(cache, &["x > 1", "x < 70", "y > 2", "y < 6"]),
            3
        );
        assert_eq!(
            n_steps_run(cache, &["x > 1", "x < 70", "y > 2", "y < 5"]),
            3
        );
        assert_eq!(
            n_steps_run(cache, &["x > 1", "x < 70", "y > 2", "y < 4"]),
            1
        );
    }

    #[test]
    fn a_compacted_table_is_cleaned_to_the_same_rows() {
        let cache = &mut CleaningCache::new(loaded(), vec![100]);
        cache.compact();
        assert_eq!(n_steps_run(cache, &["y = 3"]), 1);
        assert_eq!(n_steps_run(cache, &[]), 0);
    }
}
