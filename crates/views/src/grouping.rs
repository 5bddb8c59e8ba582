//! Sorting rows into a few labelled groups, and averaging within them.

use tablab_table::Groups;

use crate::picks::Pick;

/// As many as the palette can tell apart.
pub const COLOURS: usize = 8;

pub struct Grouping {
    pub labels: Vec<String>,
    of_row: Vec<u32>,
    /// Says what was merged, or is empty.
    pub remark: String,
}

impl Grouping {
    pub fn of(&self, row: usize) -> usize {
        self.of_row.get(row).map_or(0, |&group| group as usize)
    }

    /// With no pick, one group of this name.
    pub fn by_colour(pick: Option<Pick>, name: &str) -> Self {
        let single = || Self {
            labels: vec![name.to_owned()],
            of_row: Vec::new(),
            remark: String::new(),
        };
        pick.map_or_else(single, |pick| Self::new(pick, COLOURS))
    }

    /// Numbers come in order, in ranges if there are more than `most`. Categories come commonest first, so a query
    /// that gives each once keeps its order.
    pub fn new(pick: Pick, most: usize) -> Self {
        let Pick { name, column } = pick;
        let Groups { of_row, first_rows } = Groups::new(std::slice::from_ref(column), column.len());
        if let Some(range) = pick.range().filter(|_| first_rows.len() > most) {
            return Self::in_ranges(pick, range, most.min(10));
        }
        let mut counts = vec![0; first_rows.len()];
        of_row.iter().for_each(|&group| counts[group as usize] += 1);
        let rank = |group: usize| match first_rows[group] as usize {
            _ if pick.is_category() => -f64::from(counts[group]),
            row => column.number_at(row).unwrap_or(f64::INFINITY),
        };
        let mut order = Vec::from_iter(0..first_rows.len());
        order.sort_by(|&a, &b| rank(a).total_cmp(&rank(b)));

        let kept = if order.len() > most {
            most - 1
        } else {
            order.len()
        };
        let mut places = vec![kept as u32; order.len()];
        order
            .iter()
            .zip(0..kept as u32)
            .for_each(|(&group, place)| places[group] = place);
        let label = |&group: &usize| match column.text_at(first_rows[group] as usize) {
            Some(text) => text.trim_end_matches(" 00:00:00").to_owned(),
            None => MISSING.to_owned(),
        };
        let mut labels = Vec::from_iter(order[..kept].iter().map(label));
        let mut remark = String::new();
        if kept < order.len() {
            labels.push("(other)".to_owned());
            remark = format!(
                "(other) stands for {} more values of {name}.",
                order.len() - kept
            );
        }
        Self {
            labels,
            of_row: of_row.iter().map(|&group| places[group as usize]).collect(),
            remark,
        }
    }

    fn in_ranges(pick: Pick, range: (f64, f64), about: usize) -> Self {
        let mut edges = Edges::round(range, about);
        if edges.count() >= COLOURS && about <= COLOURS {
            edges = Edges::even(range, COLOURS - 1);
        }
        let label = |pair: &[f64]| format!("{} to {}", pick.spell(pair[0]), pick.spell(pair[1]));
        let mut labels: Vec<String> = edges.0.windows(2).map(label).collect();
        labels.extend((pick.column.null_count() > 0).then(|| MISSING.to_owned()));
        let group = |row| {
            pick.column
                .number_at(row)
                .map_or(edges.count(), |value| edges.bin(value)) as u32
        };
        Self {
            labels,
            of_row: (0..pick.column.len()).map(group).collect(),
            remark: String::new(),
        }
    }
}

const MISSING: &str = "(missing)";

/// A bin holds its lower edge, and the last its upper edge too.
pub struct Edges(pub Vec<f64>);

impl Edges {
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
                // Dividing gives the 0.3 that a file holds, where multiplying gives 0.30000000000000004.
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

#[derive(Clone, Copy, Default)]
pub struct Total {
    pub rows: usize,
    pub sum: f64,
}

impl Total {
    pub fn mean(self) -> Option<f64> {
        Some(self.sum / self.rows as f64).filter(|mean| mean.is_finite())
    }
}

/// The totals of `y`, for each colour and each of the `places`. With no `y`, each row adds 1.
pub struct Totals {
    pub cells: Vec<Vec<Total>>,
    pub left_out: usize,
}

impl Totals {
    pub fn new(
        x: Pick,
        y: Option<Pick>,
        colours: &Grouping,
        places: usize,
        place: impl Fn(usize) -> Option<usize>,
    ) -> Self {
        let mut totals = Self {
            cells: vec![vec![Total::default(); places]; colours.labels.len()],
            left_out: 0,
        };
        for row in 0..x.column.len() {
            match place(row).zip(y.map_or(Some(1.0), |y| y.column.number_at(row))) {
                Some((place, value)) => {
                    let total = &mut totals.cells[colours.of(row)][place];
                    *total = Total {
                        rows: total.rows + 1,
                        sum: total.sum + value,
                    };
                }
                None => totals.left_out += 1,
            }
        }
        totals
    }

    /// The title of an axis of counts, or of means.
    pub fn title(&self, y: Option<Pick>) -> String {
        match y {
            None => "Rows".to_owned(),
            Some(y) if self.cells.iter().flatten().any(|total| total.rows > 1) => {
                format!("Mean {}", y.name)
            }
            Some(y) => y.name.to_owned(),
        }
    }
}
