//! Numbers with units: `1248 CC`, `72kg` among `500 g`, `1.2k`, `2h 50m`, `5'10"`.

use std::collections::BTreeMap;

use tablab_format::short_sort::ShortSort;
use tablab_table::format_number;

use super::numerals::Numerals;
use super::tokens::{self, CURRENCIES, Term};
use super::units::{self, DIMENSIONS, Dimension, MULTIPLES};
use super::{Conversion, CountedLevel, is_most, n_rows, sql_part};
use crate::text;

/// More spellings of units than this make a column of words.
const MAX_SPELLINGS: usize = 16;
/// A unit may be rarer than this share of the rows and be a stray word, which is not read.
const STRAY_SHARE: f64 = 0.001;

/// A level's terms, and how many rows have it.
type Cell<'a> = (Vec<Term<'a>>, usize);

/// Units that can stand in one column.
enum UnitFamily {
    /// Thousands and millions, among bare numbers.
    Multiples,
    /// One unit, known or not, by its stem.
    Single(String),
    Convertible(Dimension),
}

impl UnitFamily {
    fn size(&self, unit: &str) -> Option<f64> {
        match self {
            Self::Multiples => units::size(MULTIPLES, unit),
            Self::Single(stem) => (units::stem(unit) == *stem).then_some(1.0),
            Self::Convertible(dimension) => units::size(dimension, unit),
        }
    }

    fn reads(&self, terms: &[Term]) -> bool {
        match (terms, self) {
            ([term], Self::Convertible(_)) => self.size(term.unit).is_some(),
            ([term], _) => {
                !term.is_padded() && (term.unit.is_empty() || self.size(term.unit).is_some())
            }
            (_, Self::Convertible(_)) => terms.iter().all(|term| self.size(term.unit).is_some()),
            _ => false,
        }
    }
}

pub fn conversion(x: &str, levels: &[CountedLevel]) -> Option<Conversion> {
    conversion_by(tokens::terms, x, levels).or_else(|| conversion_by(tokens::one_term, x, levels))
}

fn conversion_by(
    tokenise: fn(&str) -> Option<Vec<Term>>,
    x: &str,
    levels: &[CountedLevel],
) -> Option<Conversion> {
    let parse = |&(level, count)| Some((tokenise(level)?, count));
    let mut cells: Vec<Cell> = levels.iter().filter_map(parse).collect();
    let spellings = spellings(&cells);
    if !is_most(n_rows(&cells), levels) || spellings.len() > MAX_SPELLINGS {
        return None;
    }
    let is_used = |sign: &&str| {
        levels
            .iter()
            .any(|(level, _)| tokens::currency(level) == Some(sign))
    };
    let signs = Vec::from_iter(CURRENCIES.into_iter().filter(is_used));
    let commonest = *spellings.first().or(signs.first())?;
    let n_read = |family: &UnitFamily| {
        let read = cells.iter().filter(|(terms, _)| family.reads(terms));
        read.map(|(_, count)| count).sum::<usize>()
    };
    let families = families(&cells, &spellings).into_iter();
    // Of equals, `max_by_key` takes the last.
    let family = families.rev().max_by_key(n_read)?;
    cells.retain(|(terms, _)| family.reads(terms));
    if !is_most(n_rows(&cells), levels) {
        return None;
    }

    let (base, meaning) = match family {
        UnitFamily::Multiples => (1.0, "a number".to_owned()),
        _ => (
            family.size(commonest)?,
            format!("a number of `{commonest}`"),
        ),
    };
    let with_factor = |unit| Some((unit, family.size(unit)? / base));
    let factors: Vec<(&str, f64)> = spellings.into_iter().filter_map(with_factor).collect();
    let x = signs
        .iter()
        .fold(x.to_owned(), |text, sign| sql_part(&text, sign, -1));
    let terms = cells.iter().flat_map(|(terms, _)| terms);
    let numerals = Numerals::of(&Vec::from_iter(terms.map(|term| term.number)));
    let sql = if cells.iter().any(|(terms, _)| terms.len() > 1) {
        sum_of_terms(&x, factors, &numerals)
    } else {
        one_term(&x, &factors, &numerals)
    };
    Some(Conversion { sql, meaning })
}

/// The units as they are spelt, the commonest first.
fn spellings<'a>(cells: &[Cell<'a>]) -> Vec<&'a str> {
    let mut counts = BTreeMap::new();
    for (terms, count) in cells {
        for term in terms.iter().filter(|term| !term.unit.is_empty()) {
            *counts.entry(term.unit).or_insert(0) += count;
        }
    }
    let mut counted = Vec::from_iter(counts);
    counted.sort_short_by_key(|&(_, count)| std::cmp::Reverse(count));
    let least = STRAY_SHARE * n_rows(cells) as f64;
    let is_kept = |(place, (_, count)): &(usize, (&str, usize))| {
        *place < MAX_SPELLINGS || *count as f64 >= least
    };
    let kept = counted.into_iter().enumerate().filter(is_kept);
    kept.map(|(_, (unit, _))| unit).collect()
}

/// The families to try, the likeliest first.
fn families(cells: &[Cell], spellings: &[&str]) -> Vec<UnitFamily> {
    let mut families = Vec::new();
    // These letters alone are more often metres, or the end of a house number.
    let is_multiple =
        |unit: &&str| !["m", "b", "B"].contains(unit) && units::size(MULTIPLES, unit).is_some();
    if spellings.is_empty() || spellings.iter().any(is_multiple) {
        families.push(UnitFamily::Multiples);
    }
    let with_unit = cells.iter().filter(|(terms, _)| !terms[0].unit.is_empty());
    if 2 * with_unit.map(|(_, count)| count).sum::<usize>() >= n_rows(cells) {
        families.push(UnitFamily::Single(units::stem(spellings[0])));
    }
    families.extend(DIMENSIONS.map(UnitFamily::Convertible));
    families
}

fn times(sql: String, factor: f64) -> String {
    if factor == 1.0 {
        sql
    } else {
        format!("{sql} * {}", format_number(factor))
    }
}

/// The bar marks the end of the cell, so that `m` is not cut from `5mm`. A number in any other unit
/// is missing, never misread.
fn one_term(x: &str, factors: &[(&str, f64)], numerals: &Numerals) -> String {
    let mut readings = Vec::new();
    for &(unit, factor) in factors {
        let lower = unit.to_lowercase();
        let initial = unit.chars().take(1).flat_map(char::to_uppercase);
        let capitalised = initial.chain(lower.chars().skip(1)).collect();
        for spelling in [unit.to_owned(), lower, unit.to_uppercase(), capitalised] {
            let digits = sql_part(&format!("{x} || '|'"), &format!("{spelling}|"), 1);
            let reading = times(numerals.sql(&digits), factor);
            if !readings.contains(&reading) {
                readings.push(reading);
            }
        }
    }
    readings.push(numerals.sql(x));
    format!("COALESCE({})", readings.join(", "))
}

/// Cuts the terms off one by one, the largest unit first. Nothing may be left.
fn sum_of_terms(x: &str, mut factors: Vec<(&str, f64)>, numerals: &Numerals) -> String {
    factors.sort_short_by(|a, b| b.1.total_cmp(&a.1).then(b.0.len().cmp(&a.0.len())));
    let mut rest = x.to_owned();
    let mut terms = Vec::new();
    for (unit, factor) in factors {
        let pattern = text::sql_text(&format!("%{unit}%"));
        let value = times(numerals.sql(&sql_part(&rest, unit, 1)), factor);
        terms.push(format!("IF({rest} LIKE {pattern}, {value}, 0)"));
        rest = sql_part(&rest, unit, -1);
    }
    format!("IF({rest} = '', {}, NULL)", terms.join(" + "))
}
