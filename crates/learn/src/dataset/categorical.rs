//! A column of levels.

use std::sync::{Arc, OnceLock};

use arrow_buffer::ScalarBuffer;

use super::TermCounts;

/// The code of a missing value.
pub const MISSING_CODE: u32 = u32::MAX;

/// Each row reads as an index into `levels`. A missing value is one past the last level, and an
/// unseen level one more. Rows keep their first codes, and an encoder only replaces the small table
/// from codes to indices, so that every fold shares one copy of the column.
#[derive(Debug, Clone)]
pub struct CategoricalFeature {
    codes: ScalarBuffer<u32>,
    /// The index of each code, and last of a missing value.
    index_of_code: Arc<Vec<u32>>,
    levels: Arc<Vec<String>>,
    texts: Arc<Texts>,
}

/// The text of each code, which no encoder changes.
#[derive(Debug)]
struct Texts {
    of_codes: Arc<Vec<String>>,
    /// Counted when a fold first needs them, and shared by all.
    term_counts: OnceLock<Arc<TermCounts>>,
}

impl Texts {
    fn new(of_codes: &Arc<Vec<String>>) -> Arc<Self> {
        Arc::new(Self {
            of_codes: Arc::clone(of_codes),
            term_counts: OnceLock::new(),
        })
    }
}

impl CategoricalFeature {
    /// Each code is an index into `levels`, or [`MISSING_CODE`].
    pub fn new(codes: Vec<u32>, levels: Vec<String>) -> Self {
        Self::sharing(codes.into(), levels)
    }

    /// As [`Self::new`], with no copy of the codes.
    pub fn sharing(codes: ScalarBuffer<u32>, levels: Vec<String>) -> Self {
        let levels = Arc::new(levels);
        Self {
            codes,
            index_of_code: Arc::new((0..=levels.len() as u32).collect()),
            texts: Texts::new(&levels),
            levels,
        }
    }

    /// From each row's index, which may also be that of a missing value or an unseen level.
    pub fn from_indices(indices: Vec<u32>, levels: Arc<Vec<String>>) -> Self {
        let missing = levels.len() as u32;
        Self {
            codes: indices.into(),
            index_of_code: Arc::new((0..=missing + 1).chain([missing]).collect()),
            texts: Texts::new(&levels),
            levels,
        }
    }

    pub fn n_rows(&self) -> usize {
        self.codes.len()
    }

    pub fn levels(&self) -> &[String] {
        &self.levels
    }

    /// Also the number of levels.
    pub fn missing_index(&self) -> u32 {
        self.levels.len() as u32
    }

    /// The same column with other `levels`. `find` gives a level's index among them.
    pub fn with_levels(
        &self,
        levels: Arc<Vec<String>>,
        find: impl Fn(&str) -> Option<u32>,
    ) -> Self {
        let missing = levels.len() as u32;
        let new_index = |&index: &u32| match self.levels.get(index as usize) {
            Some(level) => find(level).unwrap_or(missing + 1),
            None => missing + (index - self.missing_index()),
        };
        Self {
            codes: self.codes.clone(),
            index_of_code: Arc::new(self.index_of_code.iter().map(new_index).collect()),
            texts: Arc::clone(&self.texts),
            levels,
        }
    }

    /// The terms of its rows' texts, whether or not they are among its levels.
    pub(crate) fn term_counts(&self) -> Arc<TermCounts> {
        let texts = &self.texts.of_codes;
        let all = &self.texts.term_counts;
        if all.get().is_some() || self.n_rows() >= texts.len() {
            let count = || Arc::new(TermCounts::new(&mut texts.iter().map(String::as_str)));
            return Arc::clone(all.get_or_init(count));
        }
        // These are a few rows of a long column.
        let mut used = vec![""; texts.len()];
        for code in self.codes.iter().map(|&code| code as usize) {
            if let Some(text) = texts.get(code) {
                used[code] = text;
            }
        }
        Arc::new(TermCounts::new(&mut used.into_iter()))
    }

    /// The place of a row's text in [`Self::term_counts`]. A missing value is past the last.
    pub(crate) fn text_index(&self, row: u32) -> usize {
        self.codes[row as usize] as usize
    }

    /// For loops over many rows.
    #[inline]
    pub fn indexer(&self) -> LevelIndexer<'_> {
        LevelIndexer {
            codes: &self.codes,
            index_of_code: &self.index_of_code,
        }
    }

    #[inline]
    pub fn index(&self, row: u32) -> u32 {
        self.indexer().index(row)
    }

    pub fn is_missing(&self, row: u32) -> bool {
        self.index(row) == self.missing_index()
    }

    pub fn is_unseen(&self, row: u32) -> bool {
        self.index(row) > self.missing_index()
    }

    /// How many of `rows` have each level, then how many are missing. Unseen ones are not counted.
    pub fn counts(&self, rows: &[u32]) -> Vec<u32> {
        let indexer = self.indexer();
        let mut counts = vec![0; self.levels.len() + 2];
        for &row in rows {
            counts[indexer.index(row) as usize] += 1;
        }
        counts.pop();
        counts
    }

    /// Some rows, which may repeat.
    pub fn take(&self, rows: &[u32]) -> Self {
        let codes = Vec::from_iter(rows.iter().map(|&row| self.codes[row as usize]));
        Self {
            codes: codes.into(),
            ..self.clone()
        }
    }
}

/// A [`CategoricalFeature`] as two slices, which a loop can keep in registers.
#[derive(Clone, Copy)]
pub struct LevelIndexer<'a> {
    pub(crate) codes: &'a [u32],
    pub(crate) index_of_code: &'a [u32],
}

impl LevelIndexer<'_> {
    /// Clamping the code sends a missing value to the last entry, with no branch.
    #[inline(always)]
    pub fn index(self, row: u32) -> u32 {
        let code = self.codes[row as usize] as usize;
        self.index_of_code[code.min(self.index_of_code.len() - 1)]
    }
}
