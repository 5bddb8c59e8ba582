//! Numbers that are written in two ways, such as `1.1` and `1.10`. As labels they would differ.

use foldhash::fast::FixedState;
use hashbrown::HashSet;
use tablab_format::fix::Fix;
use tablab_format::note::Note;
use tablab_format::schema::ColumnType;

use crate::value::format_number;

/// A column of more different fractions holds amounts, and is not watched any longer.
const MAX_SPELLINGS: usize = 100;

/// Each fraction's bits, with the length of its text.
#[derive(Default)]
pub(super) struct FractionSpellings(HashSet<(u64, usize), FixedState>);

impl FractionSpellings {
    pub fn has_room(&self) -> bool {
        self.0.len() <= MAX_SPELLINGS
    }

    #[inline]
    pub fn add(&mut self, value: f64, length: usize) {
        // A slot that holds no number is a NaN, which fails this test too.
        if value.fract().abs() > 0.0 && self.has_room() {
            self.0.insert((value.to_bits(), length));
        }
    }

    pub fn append(&mut self, later: &Self) {
        if self.has_room() {
            self.0.extend(&later.0);
        }
    }

    pub fn note(&self, name: &str) -> Option<Note> {
        let mut spellings = Vec::from_iter(self.0.iter().copied());
        spellings.sort_unstable();
        let in_full = |&(bits, length): &(u64, usize)| {
            let shortest = format_number(f64::from_bits(bits));
            (length >= shortest.len()).then(|| format!("{shortest:0<length$}"))
        };
        let twice = |pair: &[(u64, usize)]| match pair {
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
