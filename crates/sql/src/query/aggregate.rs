//! Computes an aggregate for each group. Rows are visited in the table's order, so sums do not
//! vary.

use std::cmp::{Ordering, Reverse};

use tablab_table::{Column, Groups};

use crate::aggregate::{Aggregate, AggregateFunction};

/// A row that `Column::take` gives as missing.
const NO_ROW: u32 = u32::MAX;

/// The rows of each group, side by side.
pub(super) struct GroupRows {
    rows: Vec<u32>,
    ends: Vec<usize>,
}

impl GroupRows {
    /// A counting sort of the rows by group. It is stable, so each group keeps the table's order.
    pub fn new(of_row: &[u32], groups: usize) -> Self {
        let mut ends = vec![0; groups];
        of_row.iter().for_each(|&group| ends[group as usize] += 1);
        let mut start = 0;
        for end in &mut ends {
            start += std::mem::replace(end, start);
        }
        let mut rows = vec![0; of_row.len()];
        for (&group, row) in of_row.iter().zip(0..) {
            rows[ends[group as usize]] = row;
            ends[group as usize] += 1;
        }
        Self { rows, ends }
    }

    /// Gives `reduce` each group's rows that count.
    fn map<T>(&self, included: &[bool], mut reduce: impl FnMut(&[u32]) -> T) -> Vec<T> {
        let mut start = 0;
        let mut kept = Vec::new();
        let each = |&end: &usize| {
            kept.clear();
            kept.extend(
                self.rows[std::mem::replace(&mut start, end)..end]
                    .iter()
                    .filter(|&&row| included[row as usize]),
            );
            reduce(&kept)
        };
        self.ends.iter().map(each).collect()
    }
}

pub(super) fn compute(
    aggregate: &Aggregate,
    args: &[Column],
    filter: Option<&Column>,
    groups: &Groups,
    group_rows: &GroupRows,
) -> Column {
    use AggregateFunction::*;
    let function = aggregate.function;
    let is_present =
        |row| matches!(function, First | Last) || args.iter().all(|arg| !arg.is_missing(row));
    let passes = |row| filter.is_none_or(|filter| filter.number_at(row) == Some(1.0));
    let mut included: Vec<bool> = (0..groups.of_row.len())
        .map(|row| is_present(row) && passes(row))
        .collect();
    // For each row that counts, how many in its group equal it; 0 for all but the first of them.
    let mut copies = Vec::new();
    if aggregate.distinct || function == Mode {
        let mut equal = Groups {
            of_row: groups.of_row.clone(),
            first_rows: Vec::new(),
        };
        args.iter().for_each(|arg| equal.split_by(arg));
        let mut first = vec![NO_ROW; equal.first_rows.len()];
        copies = vec![0u32; included.len()];
        for (row, &value) in equal
            .of_row
            .iter()
            .enumerate()
            .filter(|(row, _)| included[*row])
        {
            first[value as usize] = first[value as usize].min(row as u32);
            copies[first[value as usize] as usize] += 1;
        }
        included = copies.iter().map(|&copies| copies > 0).collect();
    }
    let pick = |choose: &dyn Fn(&[u32]) -> Option<&u32>| {
        args[0].take(&group_rows.map(&included, |rows| *choose(rows).unwrap_or(&NO_ROW)))
    };
    match function {
        Count => Column::from_numbers(group_rows.map(&included, |rows| Some(rows.len() as f64))),
        First => pick(&|rows| rows.first()),
        Last => pick(&|rows| rows.last()),
        Min | Every => pick(&|rows| rows.iter().min_by(|a, b| order(&args[0], **a, **b))),
        Max | Any => pick(&|rows| rows.iter().max_by(|a, b| order(&args[0], **a, **b))),
        Mode => pick(&|rows| {
            rows.iter()
                .min_by_key(|&&row| Reverse(copies[row as usize]))
        }),
        _ => {
            let mut values = [Vec::new(), Vec::new()];
            Column::from_numbers(group_rows.map(&included, |rows| {
                for (values, arg) in values.iter_mut().zip(args) {
                    values.clear();
                    values.extend(rows.iter().filter_map(|&row| arg.number_at(row as usize)));
                }
                let [x, y] = &mut values;
                statistic(aggregate, x, y)
            }))
        }
    }
}

fn order(column: &Column, a: u32, b: u32) -> Ordering {
    let a = a as usize;
    let b = b as usize;
    match column {
        Column::Number(array) => array.value(a).total_cmp(&array.value(b)),
        Column::Datetime(array) => array.value(a).cmp(&array.value(b)),
        Column::Category(_) => column.text_at(a).cmp(&column.text_at(b)),
    }
}

fn statistic(aggregate: &Aggregate, x: &mut [f64], y: &[f64]) -> Option<f64> {
    use AggregateFunction::*;
    let count = x.len() as f64;
    Some(match aggregate.function {
        CountIf => sum(x.iter().copied()),
        _ if x.is_empty() => return None,
        Sum => sum(x.iter().copied()),
        Variance(ddof) => co_moment(x, x) / (count - f64::from(ddof)),
        StdDev(ddof) => (co_moment(x, x) / (count - f64::from(ddof))).sqrt(),
        Covariance(ddof) => co_moment(x, y) / (count - f64::from(ddof)),
        Correlation => {
            (co_moment(x, y) / (co_moment(x, x).sqrt() * co_moment(y, y).sqrt())).clamp(-1.0, 1.0)
        }
        Median | Percentile => {
            let position = aggregate.fraction * (count - 1.0);
            let (_, &mut low, above) = x.select_nth_unstable_by(position as usize, f64::total_cmp);
            low + position.fract() * (above.iter().copied().reduce(f64::min).unwrap_or(low) - low)
        }
        PercentileValue => {
            *x.select_nth_unstable_by(
                ((aggregate.fraction * count).ceil() as usize).max(1) - 1,
                f64::total_cmp,
            )
            .1
        }
        _ => mean(x),
    })
}

/// Neumaier's compensated sum, which keeps the digits that each addition drops.
fn sum(values: impl Iterator<Item = f64>) -> f64 {
    let mut total = 0.0f64;
    let mut compensation = 0.0;
    for value in values {
        let next = total + value;
        compensation += if total.abs() >= value.abs() {
            total - next + value
        } else {
            value - next + total
        };
        total = next;
    }
    total + compensation
}

/// Exact for equal values, so that a constant has no variance.
fn mean(values: &[f64]) -> f64 {
    if values.iter().all(|&value| value == values[0]) {
        values[0]
    } else {
        sum(values.iter().copied()) / values.len() as f64
    }
}

/// The sum of products of deviations. Two passes, since the one-pass formula cancels.
fn co_moment(x: &[f64], y: &[f64]) -> f64 {
    let x_mean = mean(x);
    let y_mean = mean(y);
    sum(x.iter().zip(y).map(|(x, y)| (x - x_mean) * (y - y_mean)))
}
