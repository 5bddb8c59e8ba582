//! Comparisons, three-valued logic, and the operations that choose one of their arguments.

use std::cmp::Ordering;
use std::hint::select_unpredictable;

use tablab_format::expr::Op;
use tablab_format::note::InputError;

use super::text::push_bounded;
use super::vector::{Vector, at};

pub(super) fn apply(op: Op, args: &[&Vector], rows: usize) -> Result<Vector, InputError> {
    let first = args[0];
    Ok(match op {
        Op::Equal => compare(args, rows, Ordering::is_eq),
        Op::NotEqual => compare(args, rows, Ordering::is_ne),
        Op::Less => compare(args, rows, Ordering::is_lt),
        Op::LessOrEqual => compare(args, rows, Ordering::is_le),
        Op::Greater => compare(args, rows, Ordering::is_gt),
        Op::GreaterOrEqual => compare(args, rows, Ordering::is_ge),
        Op::And => kleene(args, rows, 0.0),
        Op::Or => kleene(args, rows, 1.0),
        Op::Not => Vector::numbers(rows, |row| Some(1.0 - first.number(row)?)),
        Op::IsNull => Vector::booleans(rows, |row| Some(first.is_null(row))),
        Op::In => {
            let mut list = args[1..].to_vec();
            list.retain(|item| !item.is_null(0));
            list.sort_by(|a, b| order(a, b, 0).unwrap_or(Ordering::Equal));
            let find = |row| {
                list.binary_search_by(|item| order(item, first, row).unwrap_or(Ordering::Less))
            };
            Vector::booleans(rows, |row| (!first.is_null(row)).then(|| find(row).is_ok()))
        }
        Op::Case => choose(args, rows, &|row| {
            let holds = args
                .chunks_exact(2)
                .position(|pair| pair[0].number(row) == Some(1.0));
            holds.map_or(args.len() - 1, |pair| 2 * pair + 1)
        })?,
        Op::Coalesce => choose(args, rows, &|row| {
            args.iter().position(|arg| !arg.is_null(row)).unwrap_or(0)
        })?,
        Op::Greatest | Op::Least => choose(args, rows, &|row| {
            let better = if op == Op::Greatest {
                Ordering::Greater
            } else {
                Ordering::Less
            };
            let wins = |next: usize, best: usize| {
                args[best].is_null(row) || order(args[next], args[best], row) == Some(better)
            };
            (1..args.len()).fold(0, |best, next| if wins(next, best) { next } else { best })
        })?,
        _ => unreachable!("{op:?} is not logic"),
    })
}

#[inline]
fn order(left: &Vector, right: &Vector, row: usize) -> Option<Ordering> {
    match (left, right) {
        (Vector::Numbers(left), Vector::Numbers(right)) => {
            at(left, row).partial_cmp(&at(right, row))
        }
        (Vector::Datetimes(_), _) => Some(left.datetime(row)?.cmp(&right.datetime(row)?)),
        _ => Some(left.text(row)?.cmp(right.text(row)?)),
    }
}

fn compare(args: &[&Vector], rows: usize, holds: fn(Ordering) -> bool) -> Vector {
    let results = [Ordering::Less, Ordering::Equal, Ordering::Greater].map(holds);
    if let [Vector::Numbers(left), Vector::Numbers(right)] = args {
        let [less, equal, greater] = results;
        return combine(left, right, rows, |a, b| {
            let holds = (less & (a < b)) | (equal & (a == b)) | (greater & (a > b));
            select_unpredictable(a.is_nan() | b.is_nan(), f64::NAN, f64::from(holds))
        });
    }
    Vector::booleans(rows, |row| {
        Some(results[(order(args[0], args[1], row)? as i8 + 1) as usize])
    })
}

/// Three-valued AND or OR. `decisive` is the value on either side that settles the result, even
/// against NULL.
fn kleene(args: &[&Vector], rows: usize, decisive: f64) -> Vector {
    let (left, right) = match args {
        [Vector::Numbers(left), Vector::Numbers(right)] => (left, right),
        _ => unreachable!("a condition is held as numbers"),
    };
    combine(left, right, rows, |a, b| {
        // Neither is decisive, so they are alike unless one is NULL.
        let undecided = if a == b { a } else { f64::NAN };
        select_unpredictable((a == decisive) | (b == decisive), decisive, undecided)
    })
}

/// Filters spend their time here, so it is one plain loop.
fn combine(left: &[f64], right: &[f64], rows: usize, with: impl Fn(f64, f64) -> f64) -> Vector {
    let mut values = vec![0.0; rows];
    for (row, value) in values.iter_mut().enumerate() {
        *value = with(at(left, row), at(right, row));
    }
    Vector::Numbers(values)
}

fn choose(
    args: &[&Vector],
    rows: usize,
    choice: &dyn Fn(usize) -> usize,
) -> Result<Vector, InputError> {
    Ok(match args[args.len() - 1] {
        Vector::Numbers(_) => Vector::numbers(rows, |row| args[choice(row)].number(row)),
        Vector::Datetimes(_) => Vector::datetimes(rows, |row| args[choice(row)].datetime(row)),
        Vector::Texts(..) => Vector::texts(rows, &|row, out| {
            push_bounded(out, args[choice(row)].text(row)?)
        })?,
    })
}
