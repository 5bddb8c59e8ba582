//! Counts what a column's cells could be, over the whole column.

use tablab_format::schema::{ColumnType, DateOrder, DecimalMark};

use super::raw_column::RawColumn;
use super::short_years::ShortYears;
use crate::value::datetime::{self, ORDERS};
use crate::value::missing::MissingMarkers;
use crate::value::number::{self, ParsedNumber};

/// How many cells are of some sort, and the first of them.
#[derive(Clone, Default)]
pub(super) struct Occurrences {
    pub count: usize,
    pub example: String,
}

impl Occurrences {
    pub fn add(&mut self, text: &str, count: usize) {
        if self.example.is_empty() && count > 0 {
            text.clone_into(&mut self.example);
        }
        self.count += count;
    }

    pub fn any(&self) -> bool {
        self.count > 0
    }
}

#[derive(Clone, Default)]
pub(super) struct TypeCounts {
    pub numbers: usize,
    pub dates: usize,
    /// Cells that are neither, nor missing, and how many different ones there are.
    pub words: usize,
    pub distinct_words: usize,
    /// Numbers that fit only one decimal mark.
    pub point: Occurrences,
    pub comma: Occurrences,
    /// Numbers such as `1.250` and `1,250`, which fit both.
    pub ambiguous_point: Occurrences,
    pub ambiguous_comma: Occurrences,
    pub padded: Occurrences,
    pub long: Occurrences,
    pub infinite: Occurrences,
    pub units: Vec<&'static str>,
    /// Dates that do not fit each of the [`ORDERS`].
    pub mismatches: [Occurrences; 3],
    /// Dates that mean different days in different orders.
    pub ambiguous_dates: Occurrences,
    pub shifted: Occurrences,
    pub short_years: ShortYears,
}

impl TypeCounts {
    pub fn of(cells: &RawColumn, marks: &MissingMarkers) -> Self {
        let mut type_counts = Self::default();
        type_counts.add(cells, marks);
        // A mark such as -999 must not make a column of dates or words one of numbers.
        if type_counts.dates + type_counts.words > 0 {
            type_counts.numbers -= cells.count_numbers(&marks.numbers);
        }
        type_counts
    }

    pub fn add(&mut self, cells: &RawColumn, marks: &MissingMarkers) {
        *if cells.guess == ColumnType::Datetime {
            &mut self.dates
        } else {
            &mut self.numbers
        } += cells.parsed.all;
        self.point.count += cells.parsed.fractions;
        self.ambiguous_point.count += cells.parsed.perhaps_thousands;
        for (text, count) in cells.levels.iter().zip(cells.counts()) {
            if count == 0 || marks.matches_in_values(text) {
            } else if let Some(number) = number::parse(text) {
                self.add_number(number, text, count);
            } else if let Some(date) = datetime::parse(text) {
                self.add_date(date, text, count);
            } else {
                self.words += count;
                self.distinct_words += 1;
            }
        }
    }

    fn add_number(&mut self, number: ParsedNumber, text: &str, count: usize) {
        self.numbers += count;
        let differs = number.point != number.comma;
        let sorts = [
            (&mut self.point, number.comma.is_none()),
            (&mut self.comma, number.point.is_none()),
            (
                &mut self.ambiguous_point,
                differs && number.point.and(number.comma).is_some() && text.contains('.'),
            ),
            (
                &mut self.ambiguous_comma,
                differs && number.point.and(number.comma).is_some() && text.contains(','),
            ),
            (&mut self.padded, number.padded),
            (&mut self.long, number.long),
            (
                &mut self.infinite,
                number.point.or(number.comma).is_some_and(f64::is_infinite),
            ),
        ];
        sorts
            .into_iter()
            .filter(|(_, fits)| *fits)
            .for_each(|(occurrences, _)| occurrences.add(text, count));
        if let Some(unit) = number.unit.filter(|unit| !self.units.contains(unit)) {
            self.units.push(unit);
        }
    }

    fn add_date(&mut self, date: datetime::ParsedDatetime, text: &str, count: usize) {
        self.dates += count;
        for (mismatches, _) in self
            .mismatches
            .iter_mut()
            .zip(date.values)
            .filter(|(_, value)| value.is_none())
        {
            mismatches.add(text, count);
        }
        if date.values.iter().flatten().min() != date.values.iter().flatten().max() {
            self.ambiguous_dates.add(text, count);
        }
        self.short_years.add(&date, text);
        if date.shifted {
            self.shifted.add(text, count);
        }
    }

    /// The cells that are not missing.
    pub fn filled(&self) -> usize {
        self.numbers + self.dates + self.words
    }

    /// The decimal mark, if the column itself shows it.
    pub fn decimal(&self) -> Option<DecimalMark> {
        match (self.point.count, self.comma.count) {
            (0, 0) => None,
            (point, comma) if comma > point => Some(DecimalMark::Comma),
            _ => Some(DecimalMark::Point),
        }
    }

    /// The orders that fit the most dates.
    pub fn best_orders(&self) -> Vec<DateOrder> {
        let fewest = self
            .mismatches
            .iter()
            .map(|occurrences| occurrences.count)
            .min();
        ORDERS
            .into_iter()
            .filter(|&order| Some(self.mismatches[order as usize].count) == fewest)
            .collect()
    }

    /// The date order, if the column itself shows it.
    pub fn date_order(&self) -> Option<DateOrder> {
        match self.best_orders()[..] {
            [order] => Some(order),
            _ => None,
        }
    }

    /// Whether values of this kind would be read differently by conventions that the column does
    /// not choose between.
    pub fn is_ambiguous(&self, kind: ColumnType) -> bool {
        match kind {
            ColumnType::Number => {
                self.decimal().is_none()
                    && (self.ambiguous_point.any() || self.ambiguous_comma.any())
            }
            ColumnType::Datetime => self.date_order().is_none() && self.ambiguous_dates.any(),
            ColumnType::Category => false,
        }
    }
}
