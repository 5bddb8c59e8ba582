//! The groups or times that every division of the rows must respect.

use std::sync::Arc;

use super::Target;
use crate::random::Random;

/// Each list has a key for every row of the dataset.
#[derive(Debug, Clone, Default)]
pub enum RowKeys {
    #[default]
    None,
    /// Rows with one key stay together.
    Groups(Arc<[u64]>),
    /// Later rows are held out. Rows with one key stay together.
    Times(Arc<[u64]>),
}

impl RowKeys {
    /// The keys of a dataset of only these rows.
    pub fn take(&self, rows: &[u32]) -> Self {
        let take = |keys: &[u64]| rows.iter().map(|&row| keys[row as usize]).collect();
        match self {
            Self::None => Self::None,
            Self::Groups(keys) => Self::Groups(take(keys)),
            Self::Times(keys) => Self::Times(take(keys)),
        }
    }

    /// The ascending positions in `rows` of about `count` of them, to hold out: whole groups, the
    /// latest times, or a sample in which the classes keep their shares.
    pub fn hold_out(
        &self,
        rows: &[u32],
        target: &Target,
        count: usize,
        random: &mut Random,
    ) -> Vec<usize> {
        let mut positions = Vec::from_iter(0..rows.len());
        let mut chosen = match self {
            Self::None => {
                let y = target.gather(rows);
                random.shuffle(&mut positions);
                positions.sort_by(|&a, &b| y[a].total_cmp(&y[b]));
                random.sample(&positions, count)
            }
            Self::Groups(keys) | Self::Times(keys) => {
                let key = |position: usize| keys[rows[position] as usize];
                positions.sort_by_key(|&position| key(position));
                let mut runs = Vec::from_iter(positions.chunk_by(|&a, &b| key(a) == key(b)));
                if let Self::Groups(_) = self {
                    // Keys may be codes that depend on how the file was read; first rows do not.
                    runs.sort_unstable_by_key(|run| run[0]);
                    random.shuffle(&mut runs);
                }
                last_runs(&runs, count, rows.len() / 2)
            }
        };
        chosen.sort_unstable();
        chosen
    }
}

/// The last `runs` that together reach `count` rows. It stops short of passing `max_count`.
fn last_runs(runs: &[&[usize]], count: usize, max_count: usize) -> Vec<usize> {
    let mut chosen = Vec::new();
    for run in runs.iter().rev() {
        if chosen.len() >= count || chosen.len() + run.len() > max_count {
            break;
        }
        chosen.extend_from_slice(run);
    }
    chosen
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Purpose;

    fn held_out_keys(keys: &Arc<[u64]>, row_keys: RowKeys) -> Vec<u64> {
        let rows = Vec::from_iter(0..keys.len() as u32);
        let mut random = Random::new(1, Purpose::EarlyStopping);
        let positions = row_keys.hold_out(&rows, &Target::None, 10, &mut random);
        let mut held_out = Vec::from_iter(positions.into_iter().map(|position| keys[position]));
        held_out.sort_unstable();
        held_out
    }

    #[test]
    fn whole_groups_or_the_latest_times_are_held_out() {
        let keys: Arc<[u64]> = (0..100).map(|row| row * 7 % 20).collect();
        let latest = held_out_keys(&keys, RowKeys::Times(keys.clone()));
        assert_eq!(latest, [[18; 5], [19; 5]].concat());
        let groups = held_out_keys(&keys, RowKeys::Groups(keys.clone()));
        assert_eq!(groups, [[groups[0]; 5], [groups[9]; 5]].concat());
    }

    #[test]
    fn a_lone_group_is_never_held_out() {
        let keys: Arc<[u64]> = Arc::new([3; 100]);
        assert!(held_out_keys(&keys, RowKeys::Groups(keys.clone())).is_empty());
    }
}
