//! An order of byte strings in which gzip finds more repeats.

use std::collections::{HashMap, VecDeque};

const GRAM_BYTES: usize = 7;
/// An n-gram in more strings than this is near at hand in any order.
const MAX_HOLDERS: usize = 200;
/// Somewhat less than the 32 KB that gzip looks back.
const WINDOW_BYTES: usize = 24_000;

/// Which strings hold which n-grams, for the n-grams that are worth bringing together.
struct GramIndex {
    grams_of: Vec<Vec<u32>>,
    holders_of: Vec<Vec<u32>>,
}

impl GramIndex {
    fn new(strings: &[&[u8]]) -> Self {
        let mut ids: HashMap<&[u8], u32> = HashMap::new();
        let mut grams_of = Vec::new();
        let mut holders_of: Vec<Vec<u32>> = Vec::new();
        for (holder, string) in (0..).zip(strings) {
            let id = |gram| {
                let next = ids.len() as u32;
                *ids.entry(gram).or_insert(next)
            };
            let mut grams: Vec<u32> = string.windows(GRAM_BYTES).map(id).collect();
            grams.sort_unstable();
            grams.dedup();
            holders_of.resize(ids.len(), Vec::new());
            for &gram in &grams {
                holders_of[gram as usize].push(holder);
            }
            grams_of.push(grams);
        }
        for grams in &mut grams_of {
            grams.retain(|&gram| (2..=MAX_HOLDERS).contains(&holders_of[gram as usize].len()));
        }
        Self {
            grams_of,
            holders_of,
        }
    }
}

/// Greedy: each next string is the one that shares most with the last few, for its length.
pub fn similar_order(strings: &[&[u8]]) -> Vec<usize> {
    let index = GramIndex::new(strings);
    let weight = |string: &&[u8]| (string.len() as f64 + 20.0).sqrt().recip();
    let weights: Vec<f64> = strings.iter().map(weight).collect();
    // For each n-gram, the strings in the window that hold it. For each string, its n-grams there.
    let mut in_window = vec![0i32; index.holders_of.len()];
    let mut shared = vec![0i32; strings.len()];
    let mut shift = |string: usize, by: i32, shared: &mut [i32]| {
        for &gram in &index.grams_of[string] {
            let was_there = in_window[gram as usize] > 0;
            in_window[gram as usize] += by;
            if was_there != (in_window[gram as usize] > 0) {
                let holders = index.holders_of[gram as usize].iter();
                holders.for_each(|&holder| shared[holder as usize] += by);
            }
        }
    };

    let mut left = Vec::from_iter(0..strings.len());
    let mut order = Vec::new();
    let mut window = VecDeque::new();
    let mut window_bytes = 0;
    loop {
        let score = |place: &usize| f64::from(shared[left[*place]]) * weights[left[*place]];
        let Some(best) = (0..left.len()).min_by(|a, b| score(b).total_cmp(&score(a))) else {
            return order;
        };
        let next = left.remove(best);
        order.push(next);
        window.push_back(next);
        window_bytes += strings[next].len();
        shift(next, 1, &mut shared);
        while window_bytes > WINDOW_BYTES
            && window.len() > 1
            && let Some(oldest) = window.pop_front()
        {
            window_bytes -= strings[oldest].len();
            shift(oldest, -1, &mut shared);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn strings_that_share_a_passage_become_neighbours() {
        let strings = [
            "the first passage",
            "quite other words",
            "also the first passage",
        ];
        assert_eq!(similar_order(&strings.map(str::as_bytes)), [0, 2, 1]);
    }
}
