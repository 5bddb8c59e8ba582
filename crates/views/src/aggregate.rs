//! Counts, sums and means for each colour and position.

use crate::channels::Field;
use crate::grouping::Grouping;

#[derive(Clone, Copy, Default)]
pub struct Accumulator {
    pub rows: usize,
    pub sum: f64,
}

impl Accumulator {
    pub fn mean(self) -> Option<f64> {
        Some(self.sum / self.rows as f64).filter(|mean| mean.is_finite())
    }
}

/// The totals of `y`, for each colour and each of the `positions`. With no `y`, each row adds 1.
pub struct GroupedSums {
    pub cells: Vec<Vec<Accumulator>>,
    pub left_out: usize,
}

impl GroupedSums {
    pub fn new(
        x: Field,
        y: Option<Field>,
        colours: &Grouping,
        positions: usize,
        position: impl Fn(usize) -> Option<usize>,
    ) -> Self {
        let mut sums = Self {
            cells: vec![vec![Accumulator::default(); positions]; colours.labels.len()],
            left_out: 0,
        };
        for row in 0..x.column.len() {
            match position(row).zip(y.map_or(Some(1.0), |y| y.column.number_at(row))) {
                Some((position, value)) => {
                    let accumulator = &mut sums.cells[colours.of(row)][position];
                    *accumulator = Accumulator {
                        rows: accumulator.rows + 1,
                        sum: accumulator.sum + value,
                    };
                }
                None => sums.left_out += 1,
            }
        }
        sums
    }

    /// The title of an axis of counts, or of means.
    pub fn title(&self, y: Option<Field>) -> String {
        match y {
            None => "Rows".to_owned(),
            Some(y)
                if self
                    .cells
                    .iter()
                    .flatten()
                    .any(|accumulator| accumulator.rows > 1) =>
            {
                format!("Mean {}", y.name)
            }
            Some(y) => y.name.to_owned(),
        }
    }
}
