//! The edges of bins over a range of numbers.

/// A bin holds its lower edge, and the last its upper edge too.
pub struct BinEdges(pub Vec<f64>);

impl BinEdges {
    pub fn even((low, high): (f64, f64), bins: usize) -> Self {
        let (low, high) = if low < high {
            (low, high)
        } else {
            (low - 0.5, high + 0.5)
        };
        let share = |edge: usize| edge as f64 / bins as f64;
        // Weighted, because the whole range may overflow.
        Self(
            (0..=bins)
                .map(|edge| low * (1.0 - share(edge)) + high * share(edge))
                .collect(),
        )
    }

    /// About as many bins, each 1, 2 or 5 times a power of ten wide.
    pub fn round((low, high): (f64, f64), about: usize) -> Self {
        let least = (high - low) / about as f64;
        let power = 10f64.powi(least.log10().floor() as i32);
        let width = [1.0, 2.0, 5.0, 10.0]
            .into_iter()
            .map(|times| times * power)
            .find(|&width| width >= least);
        match width.filter(|&width| width.is_normal() && (low / width).abs() < 1e12) {
            Some(width) => {
                let first = (low / width).floor() as i64;
                let last = (high / width).floor() as i64 + 1;
                // Dividing gives the 0.3 that a file holds, where multiplying gives
                // 0.30000000000000004.
                let edge = |at: i64| {
                    if width < 1.0 {
                        at as f64 / width.recip().round()
                    } else {
                        at as f64 * width
                    }
                };
                Self((first..=last).map(edge).collect())
            }
            None => Self::even((low, high), if low < high { about } else { 1 }),
        }
    }

    pub fn count(&self) -> usize {
        self.0.len() - 1
    }

    pub fn bin(&self, value: f64) -> usize {
        self.0
            .partition_point(|&edge| edge <= value)
            .clamp(1, self.count())
            - 1
    }
}
