//! Noticing that a column no longer looks as it did in training.

use tablab_format::model::{LevelSpellings, Profile};
use tablab_format::note::Note;
use tablab_table::{Column, format_number};

use crate::text;

/// Fewer rows than this say nothing of their distribution.
const MIN_ROWS: usize = 50;
/// The share of rows that must change bucket, beyond chance, for a column to have drifted.
const MIN_DISTANCE: f64 = 0.25;

/// Adds a column's rows to `counts`, which are in the order of the profile's shares.
pub fn count_buckets(profile: &Profile, column: &Column, counts: &mut [usize]) {
    let other = counts.len() - 2;
    let missing = counts.len() - 1;
    let spellings = LevelSpellings::new(&profile.levels);
    let of_level = |level: &str| {
        let exact = profile.levels.iter().position(|known| known == level);
        exact.or_else(|| spellings.find(level)).unwrap_or(other)
    };
    let by_code: Vec<usize> = column.levels().into_iter().map(of_level).collect();
    if let Column::Number(array) = column
        && column.null_count() == 0
    {
        let mut not_above = array.len();
        for (count, &edge) in counts.iter_mut().zip(&profile.edges) {
            let above = tablab_learn::math::count_above(array.values(), edge);
            *count += std::mem::replace(&mut not_above, above).saturating_sub(above);
        }
        counts[profile.edges.len()] += not_above;
        return;
    }
    for row in 0..column.len() {
        let bucket = match (column.code_at(row), column.number_at(row)) {
            (Some(code), _) => by_code[code as usize],
            (_, Some(number)) => profile.edges.iter().filter(|&&edge| edge < number).count(),
            (None, None) => missing,
        };
        counts[bucket] += 1;
    }
}

pub fn drift_note(
    name: &str,
    profile: &Profile,
    counts: &[usize],
    train_rows: usize,
) -> Option<Note> {
    let n_rows: usize = counts.iter().sum();
    let now = |bucket: usize| counts[bucket] as f64 / n_rows as f64;
    let gap = |bucket: usize| (now(bucket) - profile.shares[bucket]).abs();
    let total_variation = (0..counts.len()).map(gap).sum::<f64>() / 2.0;
    let chance =
        0.4 * (counts.len() as f64 * (1.0 / n_rows as f64 + 1.0 / train_rows as f64)).sqrt();
    if n_rows < MIN_ROWS || total_variation < MIN_DISTANCE + chance {
        return None;
    }
    let other = counts.len() - 2;
    let missing = counts.len() - 1;
    let widest = (0..counts.len()).max_by(|&a, &b| gap(a).total_cmp(&gap(b)))?;
    let shares = |buckets: std::ops::Range<usize>| {
        (
            buckets.clone().map(now).sum::<f64>(),
            profile.shares[buckets].iter().sum::<f64>(),
        )
    };
    let (what, (share, before)) = if widest == missing {
        ("missing".to_owned(), shares(missing..missing + 1))
    } else if profile.edges.is_empty() {
        let level = profile.levels.get(widest).map(|level| format!("`{level}`"));
        (
            level.unwrap_or_else(|| "a rare or new value".to_owned()),
            shares(widest..widest + 1),
        )
    } else {
        // The edge at which the two distributions differ most.
        let above =
            (0..profile.edges.len()).map(|edge| (profile.edges[edge], shares(edge + 1..other + 1)));
        let (edge, shares) =
            above.max_by(|(_, a), (_, b)| (a.0 - a.1).abs().total_cmp(&(b.0 - b.1).abs()))?;
        (format!("above {}", format_number(edge)), shares)
    };
    let share = text::percent(share);
    let before = text::percent(before);
    let message = format!(
        "`{name}` has drifted far from training: it is {what} in {share} of these rows, against \
         {before} then. Check its units and meaning, or train again."
    );
    Some(Note::warning("drift", message))
}
