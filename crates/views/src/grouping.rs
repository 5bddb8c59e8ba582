//! Sorting rows into a few labelled groups.

use std::cmp::Ordering;

use tablab_format::order::{inherent_places, natural_order};
use tablab_format::short_sort::ShortSort;
use tablab_table::Groups;

use crate::bins::BinEdges;
use crate::caption::caption;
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
    /// frequent first, so a query that gives each once keeps its order. Bins, months and days of
    /// the week come in their own order.
    pub fn new(field: Field, max_groups: usize) -> Self {
        let Field { name, column } = field;
        let Groups { of_row, first_rows } = Groups::new(std::slice::from_ref(column), column.len());
        if let Some(range) = field.range().filter(|_| first_rows.len() > max_groups) {
            if let Some(bins) = field.calendar_bins(max_groups) {
                let note = format!("Each group of {name} is {}.", bins.length);
                return Self::in_bins(field, &bins.edges, bins.labels(), note);
            }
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
        if field.is_category() && first_rows.len() < column.len() {
            sort_inherently(&mut order[..kept], field, &first_rows);
        }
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
        let labels = edges.0.windows(2).map(label).collect();
        Self::in_bins(field, &edges, labels, String::new())
    }

    fn in_bins(field: Field, edges: &BinEdges, mut labels: Vec<String>, note: String) -> Self {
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
            note,
        }
    }

    /// Splits each group by another grouping's.
    pub fn crossed(self, other: &Self, rows: usize) -> Self {
        let pairs = |label: &String| {
            Vec::from_iter(other.labels.iter().map(|part| format!("{label}, {part}")))
        };
        let group = |row| (self.of(row) * other.labels.len() + other.of(row)) as u32;
        Self {
            labels: self.labels.iter().flat_map(pairs).collect(),
            of_row: (0..rows).map(group).collect(),
            note: caption([self.note.clone(), other.note.clone()]),
        }
    }
}

/// Sorts groups by their levels, if those have an order of their own. Missing values come last.
pub fn sort_inherently(groups: &mut [usize], field: Field, first_rows: &[u32]) {
    let level = |group: usize| field.column.text_at(first_rows[group] as usize);
    let mut named = Vec::from_iter(
        groups
            .iter()
            .filter_map(|&group| Some((group, level(group)?))),
    );
    named.sort_short_by(|a, b| natural_order(&a.1, &b.1));
    let levels = Vec::from_iter(named.iter().map(|(_, level)| level.as_ref()));
    let Some(places) = inherent_places(&levels) else {
        return;
    };
    // Levels that begin with the same number keep their natural order.
    let place = |group: usize| {
        let at = named.iter().position(|(own, _)| *own == group);
        at.map_or((f64::INFINITY, 0), |at| (places[at], at))
    };
    groups.sort_short_by(|&a, &b| place(a).partial_cmp(&place(b)).unwrap_or(Ordering::Equal));
}

const MISSING: &str = "(missing)";
