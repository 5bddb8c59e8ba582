//! A column's cells before its type is known. Plain numbers or ISO datetimes are parsed at once, on
//! the guess that the column holds them; every other text is interned, to be typed when the whole
//! column has been seen.

use tablab_format::schema::ColumnType;

use super::spellings::FractionSpellings;
use crate::dictionary::DictionaryBuilder;
use crate::error::ReadError;
use crate::record::Cell;
use crate::value::datetime::parse_iso;
use crate::value::number::{PlainKind, parse_plain};

/// A slot from here up holds a level's code. As a float it is a NaN, and as a datetime far out of
/// range.
const CODED: i64 = 0x7ff8 << 48;
/// The code of the empty text.
pub(super) const EMPTY_CODE: u32 = 0;

pub(super) enum RawValues {
    /// The bits of a number, a datetime, or a code.
    Slots(Vec<i64>),
    Codes(Vec<u32>),
}

/// Counts of the cells that were parsed at once.
#[derive(Clone, Copy, Default)]
pub(super) struct ParsedCounts {
    pub all: usize,
    /// Cells, parsed or not, that the file itself holds as numbers.
    pub declared: usize,
    pub fractions: usize,
    pub perhaps_thousands: usize,
}

pub(super) struct RawColumn {
    /// The kind of value that is parsed at once; for a category, none is.
    pub guess: ColumnType,
    pub store: RawValues,
    pub levels: DictionaryBuilder,
    pub parsed: ParsedCounts,
    pub spellings: FractionSpellings,
}

#[inline]
pub(super) fn code_in(slot: i64) -> Option<u32> {
    (slot >= CODED).then_some(slot as u32)
}

impl RawColumn {
    pub fn new(guess: ColumnType, capacity: usize) -> Self {
        let store = match guess {
            ColumnType::Category => RawValues::Codes(Vec::with_capacity(capacity)),
            _ => RawValues::Slots(Vec::with_capacity(capacity)),
        };
        let mut levels = DictionaryBuilder::default();
        levels.intern("");
        Self {
            guess,
            store,
            levels,
            parsed: ParsedCounts::default(),
            spellings: FractionSpellings::default(),
        }
    }

    pub fn len(&self) -> usize {
        match &self.store {
            RawValues::Slots(slots) => slots.len(),
            RawValues::Codes(codes) => codes.len(),
        }
    }

    /// Parses the cells that fit the guess, and interns the rest.
    ///
    /// A slot holds a value's bits or, in the range of NaNs, a level's code, so a column of numbers
    /// with a few words in it still takes eight bytes a row. The guess is matched once for many
    /// cells, so that each loop does one kind of work.
    pub fn extend<'a>(&mut self, cells: impl Iterator<Item = &'a Cell<'a>>, scratch: &mut String) {
        match self.guess {
            ColumnType::Category => self.extend_codes(cells, scratch),
            ColumnType::Datetime => self.extend_slots(cells, scratch, |cell, _| match cell {
                Cell::Text(text) => parse_iso(text),
                Cell::Datetime(micros) => Some(*micros),
                _ => None,
            }),
            ColumnType::Number => self.extend_slots(cells, scratch, |cell, counts| {
                number_in(cell, counts).map(|value| value.to_bits() as i64)
            }),
        }
    }

    #[inline(never)]
    fn extend_codes<'a>(
        &mut self,
        cells: impl Iterator<Item = &'a Cell<'a>>,
        scratch: &mut String,
    ) {
        if let RawValues::Codes(codes) = &mut self.store {
            codes.extend(cells.map(|cell| match cell {
                Cell::Text("") => EMPTY_CODE,
                Cell::Text(text) => self.levels.intern(text),
                _ => intern(cell, &mut self.levels, &mut self.parsed, scratch),
            }));
        }
    }

    #[inline(never)]
    fn extend_slots<'a>(
        &mut self,
        cells: impl Iterator<Item = &'a Cell<'a>>,
        scratch: &mut String,
        parse: impl Fn(&Cell, &mut ParsedCounts) -> Option<i64>,
    ) {
        let RawValues::Slots(slots) = &mut self.store else {
            return;
        };
        let n_before = slots.len();
        let mut n_interned = 0;
        slots.extend(cells.map(|cell| {
            parse(cell, &mut self.parsed).unwrap_or_else(|| {
                n_interned += 1;
                CODED + i64::from(intern(cell, &mut self.levels, &mut self.parsed, scratch))
            })
        }));
        self.parsed.all += slots.len() - n_before - n_interned;
    }

    /// `cells` are those that were added last. This is a loop of its own, which most columns skip.
    #[inline(never)]
    pub fn note_spellings<'a>(&mut self, cells: impl ExactSizeIterator<Item = &'a Cell<'a>>) {
        let has_fractions = self.parsed.fractions + self.parsed.perhaps_thousands > 0;
        if let RawValues::Slots(slots) = &self.store
            && has_fractions
            && self.spellings.has_room()
        {
            for (&slot, cell) in slots[slots.len() - cells.len()..].iter().zip(cells) {
                if let Cell::Text(text) = cell {
                    self.spellings.add(f64::from_bits(slot as u64), text.len());
                }
            }
        }
    }

    /// Appends a later block's cells, made with the same guess. `expected` is the likely length in
    /// the end.
    pub fn append(&mut self, later: &Self, expected: usize) -> Result<(), ReadError> {
        let codes: Vec<u32> = later
            .levels
            .iter()
            .map(|level| self.levels.intern(level))
            .collect();
        let recode =
            |slot: i64| code_in(slot).map_or(slot, |code| CODED + i64::from(codes[code as usize]));
        match (&mut self.store, &later.store) {
            (RawValues::Slots(own), RawValues::Slots(more)) if codes.len() == 1 => {
                grow(own, more.iter().copied(), expected)?
            }
            (RawValues::Slots(own), RawValues::Slots(more)) => {
                grow(own, more.iter().map(|&slot| recode(slot)), expected)?
            }
            (RawValues::Codes(own), RawValues::Codes(more)) => {
                grow(own, more.iter().map(|&code| codes[code as usize]), expected)?
            }
            _ => unreachable!("a column has one guess in every block"),
        }
        self.spellings.append(&later.spellings);
        self.parsed.all += later.parsed.all;
        self.parsed.declared += later.parsed.declared;
        self.parsed.fractions += later.parsed.fractions;
        self.parsed.perhaps_thousands += later.parsed.perhaps_thousands;
        Ok(())
    }

    /// `None` for a cell that was parsed at once.
    #[inline]
    pub fn code_at(&self, row: usize) -> Option<u32> {
        match &self.store {
            RawValues::Slots(slots) => code_in(slots[row]),
            RawValues::Codes(codes) => Some(codes[row]),
        }
    }

    /// How many cells hold each level.
    pub fn counts(&self) -> Vec<usize> {
        let mut counts = vec![0; self.levels.len()];
        match &self.store {
            RawValues::Codes(codes) => codes.iter().for_each(|&code| counts[code as usize] += 1),
            RawValues::Slots(slots) if self.parsed.all < slots.len() => {
                let codes = slots.iter().copied().filter_map(code_in);
                codes.for_each(|code| counts[code as usize] += 1);
            }
            RawValues::Slots(_) => {}
        }
        counts
    }

    /// How many of the numbers that were parsed at once are among `values`.
    pub fn count_numbers(&self, values: &[f64]) -> usize {
        let is_among = |slot: &&i64| values.contains(&f64::from_bits(**slot as u64));
        match &self.store {
            RawValues::Slots(slots) if self.guess == ColumnType::Number && !values.is_empty() => {
                slots.iter().filter(is_among).count()
            }
            _ => 0,
        }
    }

    pub fn first_row_of(&self, code: u32) -> usize {
        (0..self.len())
            .find(|&row| self.code_at(row) == Some(code))
            .unwrap_or(0)
    }
}

#[inline(always)]
fn number_in(cell: &Cell, counts: &mut ParsedCounts) -> Option<f64> {
    let Cell::Text(text) = cell else {
        return declared_number_in(cell, counts);
    };
    // Flags and small counts fill whole columns, so this branch is easy to predict.
    if let &[digit @ b'0'..=b'9'] = text.as_bytes() {
        return Some(f64::from(digit - b'0'));
    }
    let (value, kind) = parse_plain(text)?;
    counts.fractions += usize::from(kind == PlainKind::Fraction);
    counts.perhaps_thousands += usize::from(kind == PlainKind::PerhapsThousands);
    Some(value)
}

#[inline(never)]
fn declared_number_in(cell: &Cell, counts: &mut ParsedCounts) -> Option<f64> {
    match cell {
        Cell::Number(value) => Some(*value).inspect(|_| counts.declared += 1),
        Cell::Labelled(labelled) => labelled.number(),
        _ => None,
    }
}

/// Out of line, so that the loops over the usual cells stay small.
#[inline(never)]
fn intern(
    cell: &Cell,
    levels: &mut DictionaryBuilder,
    counts: &mut ParsedCounts,
    scratch: &mut String,
) -> u32 {
    counts.declared += usize::from(matches!(cell, Cell::Number(_)));
    if cell.is_empty() {
        EMPTY_CODE
    } else {
        levels.intern(cell.as_text(scratch))
    }
}

/// Grows to the expected length and not by doubling, which would waste up to half of a browser's 4
/// GB.
fn grow<T>(
    values: &mut Vec<T>,
    more: impl ExactSizeIterator<Item = T>,
    expected: usize,
) -> Result<(), ReadError> {
    let needed = values.len() + more.len();
    if needed > values.capacity() {
        values.try_reserve_exact(
            expected.max(needed).max(values.len() + values.len() / 8) - values.len(),
        )?;
    }
    values.extend(more);
    Ok(())
}
