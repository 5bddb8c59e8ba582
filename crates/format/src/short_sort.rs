//! A stable sort whose code is shared by every caller.
//!
//! `slice::sort_by` is compiled anew for each closure, at over a kilobyte of download each. This
//! gives the same order more slowly, so it is for lists of columns, levels or notes, not of rows.

use std::cmp::Ordering;

pub trait ShortSort<T> {
    fn sort_short_by(&mut self, compare: impl FnMut(&T, &T) -> Ordering);

    fn sort_short_by_key<K: Ord>(&mut self, mut key: impl FnMut(&T) -> K) {
        self.sort_short_by(|a, b| key(a).cmp(&key(b)));
    }
}

impl<T> ShortSort<T> for [T] {
    fn sort_short_by(&mut self, mut compare: impl FnMut(&T, &T) -> Ordering) {
        let order = argsort(self.len(), &mut |a, b| compare(&self[a], &self[b]));
        permute(order, &mut |a, b| self.swap(a, b));
    }
}

#[inline(never)]
fn argsort(length: usize, compare: &mut dyn FnMut(usize, usize) -> Ordering) -> Vec<usize> {
    let mut order = Vec::from_iter(0..length);
    order.sort_by(|&a, &b| compare(a, b));
    order
}

/// Brings the item at `order[place]` to each `place`, one cycle at a time.
#[inline(never)]
fn permute(mut order: Vec<usize>, swap: &mut dyn FnMut(usize, usize)) {
    for start in 0..order.len() {
        let mut place = start;
        while order[place] != start {
            let source = std::mem::replace(&mut order[place], place);
            swap(place, source);
            place = source;
        }
        order[place] = place;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_gives_the_order_of_the_standard_stable_sort() {
        for length in 0..60 {
            let items = Vec::from_iter((0..length).map(|at| (at * at * 7 % 11, at)));
            let mut expected = items.clone();
            expected.sort_by_key(|item| item.0);
            let mut sorted = items;
            sorted.sort_short_by_key(|item| item.0);
            assert_eq!(sorted, expected);
        }
    }
}
