//! Numbers that are written in two ways, such as `1.1` and `1.10`. As labels they would differ.

use std::hint::select_unpredictable;

use tablab_format::fix::Fix;
use tablab_format::note::Note;
use tablab_format::schema::ColumnType;

use crate::value::format_number;
use crate::value::word::hash_word;

/// A column of more different fractions holds amounts, and is not watched any longer.
const MAX_SPELLINGS: usize = 100;
/// Enough that few spellings meet in one.
const SLOTS: usize = 512;

/// A fraction's bits, with the length of its text.
type Spelling = (u64, usize);
/// It stands for every value that is no fraction.
const NO_FRACTION: Spelling = (0, 0);

/// A hash set with linear probing. Every cell of a column is looked up, so it has to be quick.
#[derive(Default)]
pub(super) struct FractionSpellings {
    /// [`NO_FRACTION`], and then the spellings. Empty until the first is added.
    known: Vec<Spelling>,
    /// Places in `known`. A free slot is 0.
    slots: Vec<u8>,
}

impl FractionSpellings {
    pub fn has_room(&self) -> bool {
        self.known.len() <= MAX_SPELLINGS + 1
    }

    #[inline]
    pub fn add(&mut self, value: f64, length: usize) {
        // A slot that holds no number is a NaN, which fails this test too.
        let is_fraction = value.fract().abs() > 0.0;
        let spelling = (value.to_bits(), length);
        self.insert(select_unpredictable(is_fraction, spelling, NO_FRACTION));
    }

    #[inline(always)]
    fn insert(&mut self, spelling: Spelling) {
        if self.slots.is_empty() {
            self.allocate();
        }
        let mut slot = hash_word(spelling.0) as usize % SLOTS;
        while self.known[usize::from(self.slots[slot])] != spelling && self.has_room() {
            if self.slots[slot] == 0 {
                self.slots[slot] = self.known.len() as u8;
                return self.known.push(spelling);
            }
            slot = (slot + 1) % SLOTS;
        }
    }

    #[cold]
    fn allocate(&mut self) {
        self.slots = vec![0; SLOTS];
        self.known = Vec::with_capacity(MAX_SPELLINGS + 2);
        self.known.push(NO_FRACTION);
    }

    pub fn append(&mut self, later: &Self) {
        if self.has_room() {
            later.known.iter().for_each(|&own| self.insert(own));
        }
    }

    pub fn note(&self, name: &str) -> Option<Note> {
        let mut spellings = self.known.get(1..)?.to_vec();
        spellings.sort_unstable();
        let in_full = |&(bits, length): &Spelling| {
            let shortest = format_number(f64::from_bits(bits));
            (length >= shortest.len()).then(|| format!("{shortest:0<length$}"))
        };
        let twice = |pair: &[Spelling]| match pair {
            [first, second] if first.0 == second.0 => in_full(first).zip(in_full(second)),
            _ => None,
        };
        let (short, long) = spellings
            .windows(2)
            .find_map(twice)
            .filter(|_| self.has_room())?;
        let message = format!(
            "In `{name}`, `{short}` and `{long}` were read as the same number. If they are \
             different labels, set its type to `category`."
        );
        Some(
            Note::info("merged_numbers", message).with_fix(Fix::SetType {
                column: name.to_owned(),
                to: ColumnType::Category,
            }),
        )
    }
}
