//! Sorting rows into a few labelled groups.

use tablab_table::Groups;

use crate::bins::BinEdges;
use crate::channels::Field;

/// As many as the palette can tell apart.
pub const MAX_COLOURS: usize = 8;

pub struct Grouping {
    pub labels: Vec<String>,
    of_row: Vec<u32>,
    /// Says what was merged, or is empty.
    pub note: String,
}

impl Grouping {
    pub fn of(&self, row: usize) -> usize {
        self.of_row.get(row).map_or(0, |&group| group as usize)
    }

    /// With no field, one group of this name.
    pub fn by_colour(field: Option<Field>, name: &str) -> Self {
        let single = || Self {
            labels: vec![name.to_owned()],
            of_row: Vec::new(),
            note: String::new(),
        };
        field.map_or_else(single, |field| Self::new(field, MAX_COLOURS))
    }

    /// Numbers come in order, in ranges if there are more than `max_groups`. Categories come most
    /// frequent first, so a query that gives each once keeps its order.
    pub fn new(field: Field, max_groups: usize) -> Self {
        let Field { name, column } = field;
        let Groups { of_row, first_rows } = Groups::new(std::slice::from_ref(column), column.len());
        if let Some(range) = field.range().filter(|_| first_rows.len() > max_groups) {
            return Self::in_ranges(field, range, max_groups.min(10));
        }
        let mut counts = vec![0; first_rows.len()];
        of_row.iter().for_each(|&group| counts[group as usize] += 1);
        let rank = |group: usize| match first_rows[group] as usize {
            _ if field.is_category() => -f64::from(counts[group]),
            row => column.number_at(row).unwrap_or(f64::INFINITY),
        };
        let mut order = Vec::from_iter(0..first_rows.len());
        order.sort_by(|&a, &b| rank(a).total_cmp(&rank(b)));

        let kept = if order.len() > max_groups {
            max_groups - 1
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
        let mut note = String::new();
        if kept < order.len() {
            labels.push("(other)".to_owned());
            note = format!(
                "(other) stands for {} more values of {name}.",
                order.len() - kept
            );
        }
        Self {
            labels,
            of_row: of_row.iter().map(|&group| places[group as usize]).collect(),
            note,
        }
    }

    fn in_ranges(field: Field, range: (f64, f64), about: usize) -> Self {
        let mut edges = BinEdges::round(range, about);
        if edges.count() >= MAX_COLOURS && about <= MAX_COLOURS {
            edges = BinEdges::even(range, MAX_COLOURS - 1);
        }
        let label = |pair: &[f64]| {
            format!(
                "{} to {}",
                field.format_value(pair[0]),
                field.format_value(pair[1])
            )
        };
        let mut labels: Vec<String> = edges.0.windows(2).map(label).collect();
        labels.extend((field.column.null_count() > 0).then(|| MISSING.to_owned()));
        let group = |row| {
            field
                .column
                .number_at(row)
                .map_or(edges.count(), |value| edges.bin(value)) as u32
        };
        Self {
            labels,
            of_row: (0..field.column.len()).map(group).collect(),
            note: String::new(),
        }
    }
}

const MISSING: &str = "(missing)";
