//! The columns that a view draws, each on its channel: x, y, colour or size.

use tablab_charts::text;
use tablab_format::figure::{Axis, AxisScale};
use tablab_format::note::InputError;
use tablab_format::recipe::View;
use tablab_format::schema::ColumnType;
use tablab_format::suggest;
use tablab_table::{Column, Table};

use crate::calendar::CalendarBins;

#[derive(Clone, Copy)]
pub struct Field<'a> {
    pub name: &'a str,
    pub column: &'a Column,
}

impl<'a> Field<'a> {
    pub fn at(table: &'a Table, index: usize) -> Option<Self> {
        Some(Self {
            name: table.names().get(index)?,
            column: table.columns().get(index)?,
        })
    }

    pub fn is_category(self) -> bool {
        self.column.kind() == ColumnType::Category
    }

    /// The values that are not missing, unless this is a category.
    pub fn values(self) -> impl Iterator<Item = f64> + Clone + 'a {
        (0..self.column.len()).filter_map(move |row| self.column.number_at(row))
    }

    pub fn range(self) -> Option<(f64, f64)> {
        self.values()
            .map(|value| (value, value))
            .reduce(|(low, high), (value, _)| (low.min(value), high.max(value)))
    }

    /// `None` unless this is a datetime.
    pub fn calendar_bins(self, max_bins: usize) -> Option<CalendarBins> {
        let is_datetime = self.column.kind() == ColumnType::Datetime;
        CalendarBins::new(is_datetime.then(|| self.values())?, max_bins)
    }

    pub fn format_value(self, value: f64) -> String {
        if self.column.kind() == ColumnType::Datetime {
            text::datetime(value)
        } else {
            text::number(value)
        }
    }

    pub fn axis(self) -> Axis {
        Axis::new(
            self.name,
            if self.column.kind() == ColumnType::Datetime {
                AxisScale::Time
            } else {
                AxisScale::Linear
            },
        )
    }

    /// Refuses a category, or a column with no values, in the `role` of numbers.
    pub fn numeric(self, role: &str) -> Result<Self, InputError> {
        match self.values().next() {
            Some(_) => Ok(self),
            None if self.is_category() => Err(InputError::new(format!(
                "{role} needs numbers, but `{}` holds categories. Pick another column, or a bar \
                 chart.",
                self.name
            ))),
            None => Err(InputError::new(format!(
                "`{}` has no values to draw.",
                self.name
            ))),
        }
    }
}

#[derive(Clone, Copy)]
pub struct Channels<'a> {
    pub x: Field<'a>,
    pub y: Option<Field<'a>>,
    pub colour: Option<Field<'a>>,
    pub size: Option<Field<'a>>,
    /// Whether a `y` of two levels is drawn as a rate. One of 0 and 1 always is.
    pub is_rate: bool,
}

impl<'a> Channels<'a> {
    /// A lone column is `x`. With none, the first column is, and the second is `y` if a query chose
    /// the columns.
    pub fn new(table: &'a Table, view: &View) -> Result<Self, InputError> {
        let find = |name: &Option<String>| {
            let Some(name) = name else { return Ok(None) };
            let hint = || suggest::hint(name, table.names().iter().map(String::as_str));
            let index = table
                .find(name)
                .ok_or_else(|| InputError::new(format!("There is no column `{name}`. {}", hint())));
            index.map(|index| Field::at(table, index))
        };
        let (x, y) = match (find(&view.x)?, find(&view.y)?) {
            (Some(x), y) => (x, y),
            (None, Some(y)) => (y, None),
            (None, None) => {
                let first = Field::at(table, 0)
                    .ok_or_else(|| InputError::new("There are no columns to draw."))?;
                (
                    first,
                    Field::at(table, 1).filter(|_| !view.sql.trim().is_empty()),
                )
            }
        };
        Ok(Self {
            x,
            y,
            colour: find(&view.colour)?,
            size: find(&view.size_column().cloned())?,
            is_rate: view.is_rate(),
        })
    }
}
