//! The correlation matrix.

use tablab_format::figure::{Axis, Figure, Plot};
use tablab_format::note::InputError;
use tablab_format::recipe::View;
use tablab_format::schema::ColumnType;
use tablab_table::{Column, Table};

use crate::caption::caption;
use crate::channels::Field;
use crate::rate::Outcome;

const MAX_COLUMNS: usize = 25;

/// The view's `y` comes first, and the others follow by how strongly they go with it. With too
/// many columns and no `y`, the last stands in, as that is where a target usually is.
pub fn correlation(table: &Table, view: &View) -> Result<Figure, InputError> {
    let fields = (0..table.names().len()).filter_map(|index| Field::at(table, index));
    let is_number = |field: &Field| field.column.kind() == ColumnType::Number;
    let mut fields = Vec::from_iter(fields.filter(is_number));
    let chosen = view.y.as_ref().and_then(|name| table.find(name));
    let chosen = chosen.and_then(|index| Field::at(table, index));
    let outcome = chosen
        .filter(|field| field.is_category())
        .and_then(Outcome::of);
    let first = (outcome.as_ref().map(Outcome::field))
        .or(chosen.filter(is_number))
        .or(fields
            .last()
            .copied()
            .filter(|_| fields.len() > MAX_COLUMNS));

    let variable = |field: &Field| Variable::new(field.column, view.has_ranks());
    let mut order_note = String::new();
    if let Some(first) = first {
        fields.retain(|field| field.name != first.name);
        let reference = variable(&first);
        let strength = |field: &Field| {
            variable(field)
                .correlation(&reference)
                .map_or(0.0, f64::abs)
        };
        // The bits of numbers that are not negative sort as the numbers do.
        fields.sort_by_cached_key(|field| std::cmp::Reverse(strength(field).to_bits()));
        if fields.len() >= MAX_COLUMNS {
            order_note = format!(
                "It shows {} and the {} of the other {} number columns that go most with it.",
                first.name,
                MAX_COLUMNS - 1,
                fields.len()
            );
        }
        fields.insert(0, first);
        fields.truncate(MAX_COLUMNS);
    }
    if fields.len() < 2 {
        return Err(InputError::new(
            "A correlation matrix needs at least two number columns.",
        ));
    }

    let variables = Vec::from_iter(fields.iter().map(variable));
    let mut values = vec![vec![None; fields.len()]; fields.len()];
    for (a, one) in variables.iter().enumerate() {
        for (b, other) in variables[..=a].iter().enumerate() {
            values[a][b] = one.correlation(other);
            values[b][a] = values[a][b];
        }
    }
    let (title, method) = if view.has_ranks() {
        ("Rank correlations", "Spearman's correlation")
    } else {
        ("Correlations", "Pearson's correlation")
    };
    let method = format!("{method}, over the rows that have both values.");
    let names = Vec::from_iter(fields.iter().map(|field| field.name.to_owned()));
    let plot = Plot::Matrix {
        rows: names.clone(),
        columns: names,
        values,
        signed: true,
    };
    let figure = Figure::new(title, Axis::default(), Axis::default(), plot);
    Ok(figure.captioned(caption([method, order_note])))
}

struct Variable {
    /// The numbers or their ranks. NaN is missing.
    values: Vec<f64>,
    /// For ranks: the rows that have a value, from the least.
    order: Option<Vec<u32>>,
}

impl Variable {
    fn new(column: &Column, is_ranked: bool) -> Self {
        if !is_ranked {
            return Self {
                values: rescaled(column),
                order: None,
            };
        }
        let number = |row| column.number_at(row).unwrap_or(f64::NAN);
        let numbers = Vec::from_iter((0..column.len()).map(number));
        let mut order = Vec::from_iter(0..column.len() as u32);
        order.retain(|&row| !column.is_missing(row as usize));
        order.sort_unstable_by(|&a, &b| numbers[a as usize].total_cmp(&numbers[b as usize]));
        Self {
            values: centred_ranks(&numbers, &order),
            order: Some(order),
        }
    }

    fn correlation(&self, other: &Self) -> Option<f64> {
        let own = self.ranks_beside(other);
        let others = other.ranks_beside(self);
        pearson(
            own.as_ref().unwrap_or(&self.values),
            others.as_ref().unwrap_or(&other.values),
        )
    }

    /// Its ranks among the rows that `other` has, if that lacks any.
    fn ranks_beside(&self, other: &Self) -> Option<Vec<f64>> {
        if other.order.as_ref()?.len() == other.values.len() {
            return None;
        }
        let mut order = self.order.clone()?;
        order.retain(|&row| !other.values[row as usize].is_nan());
        Some(centred_ranks(&self.values, &order))
    }
}

/// Ties share the mean of their ranks. A row that is not in `order` gets NaN.
fn centred_ranks(values: &[f64], order: &[u32]) -> Vec<f64> {
    let mut ranks = vec![f64::NAN; values.len()];
    let mut below = -(order.len() as f64) / 2.0;
    for tied in order.chunk_by(|&a, &b| values[a as usize] == values[b as usize]) {
        let rank = below + tied.len() as f64 / 2.0;
        tied.iter().for_each(|&row| ranks[row as usize] = rank);
        below += tied.len() as f64;
    }
    ranks
}

/// Brought near 0, so that sums of squares neither overflow nor cancel. NaN is missing.
fn rescaled(column: &Column) -> Vec<f64> {
    let halves =
        (0..column.len()).map(|row| column.number_at(row).map_or(f64::NAN, |value| value / 2.0));
    let first = halves.clone().find(|value| !value.is_nan()).unwrap_or(0.0);
    let max_abs = halves
        .clone()
        .map(|value| (value - first).abs())
        .fold(f64::MIN_POSITIVE, f64::max);
    halves.map(|value| (value - first) / max_abs).collect()
}

/// Pearson's r over the rows that have both values. One pass of sums is enough, since [`rescaled`]
/// has brought the values near 0.
fn pearson(a: &[f64], b: &[f64]) -> Option<f64> {
    let mut n = 0.0;
    let mut sum_a = 0.0;
    let mut sum_b = 0.0;
    let mut sum_aa = 0.0;
    let mut sum_bb = 0.0;
    let mut sum_ab = 0.0;

    for (a, b) in a.iter().zip(b).filter(|&(a, b)| !(a + b).is_nan()) {
        n += 1.0;
        sum_a += a;
        sum_b += b;
        sum_aa += a * a;
        sum_bb += b * b;
        sum_ab += a * b;
    }
    let r = (sum_ab - sum_a * sum_b / n)
        / ((sum_aa - sum_a * sum_a / n) * (sum_bb - sum_b * sum_b / n)).sqrt();
    r.is_finite().then(|| r.clamp(-1.0, 1.0))
}
