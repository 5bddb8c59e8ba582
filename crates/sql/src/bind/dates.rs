//! Binds the functions of datetimes, and intervals.

use sqlparser::ast::Interval;
use tablab_format::expr::{Op, Type};
use tablab_format::note::InputError;
use tablab_format::suggest::hint;

use super::{Binder, BoundExpr};
use crate::eval::{pattern, text_to_number};
use crate::parse::{Span, error_at, unsupported};

/// Names, with the fewest and most arguments.
pub(super) const FUNCTIONS: [(&str, usize, usize); 32] = [
    ("year", 1, 1),
    ("quarter", 1, 1),
    ("month", 1, 1),
    ("weekofyear", 1, 1),
    ("day", 1, 1),
    ("dayofmonth", 1, 1),
    ("dayofweek", 1, 1),
    ("weekday", 1, 1),
    ("dayofyear", 1, 1),
    ("hour", 1, 1),
    ("minute", 1, 1),
    ("second", 1, 1),
    ("dayname", 1, 1),
    ("monthname", 1, 1),
    ("date_part", 2, 2),
    ("date_trunc", 2, 2),
    ("trunc", 2, 2),
    ("date", 1, 1),
    ("to_date", 1, 2),
    ("to_timestamp", 1, 2),
    ("date_format", 2, 2),
    ("unix_timestamp", 1, 2),
    ("from_unixtime", 1, 2),
    ("timestamp_seconds", 1, 1),
    ("date_add", 2, 2),
    ("date_sub", 2, 2),
    ("add_months", 2, 2),
    ("last_day", 1, 1),
    ("datediff", 2, 3),
    ("date_diff", 2, 3),
    ("timestampdiff", 3, 3),
    ("timestampadd", 3, 3),
];

const DAY: f64 = 86_400.0;

#[derive(Clone, Copy)]
enum UnitLength {
    Months(f64),
    Seconds(f64),
}

/// Each unit's name, its length, and the operations that give its number and its start.
const UNITS: [(&str, UnitLength, Op, Op); 8] = [
    ("year", UnitLength::Months(12.0), Op::Year, Op::StartOfYear),
    (
        "quarter",
        UnitLength::Months(3.0),
        Op::Quarter,
        Op::StartOfQuarter,
    ),
    (
        "month",
        UnitLength::Months(1.0),
        Op::Month,
        Op::StartOfMonth,
    ),
    (
        "week",
        UnitLength::Seconds(7.0 * DAY),
        Op::Week,
        Op::StartOfWeek,
    ),
    ("day", UnitLength::Seconds(DAY), Op::Day, Op::StartOfDay),
    (
        "hour",
        UnitLength::Seconds(3600.0),
        Op::Hour,
        Op::StartOfHour,
    ),
    (
        "minute",
        UnitLength::Seconds(60.0),
        Op::Minute,
        Op::StartOfMinute,
    ),
    (
        "second",
        UnitLength::Seconds(1.0),
        Op::Second,
        Op::StartOfSecond,
    ),
];

fn unit(name: &str, span: Span) -> Result<(UnitLength, Op, Op), InputError> {
    let name = name.to_lowercase();
    let singular = match name.trim_end_matches('s') {
        "yyyy" | "yy" => "year",
        "mm" | "mon" => "month",
        "weekofyear" => "week",
        "dd" | "dayofmonth" => "day",
        other => other,
    };
    let found = UNITS
        .iter()
        .find(|(known, ..)| *known == singular)
        .map(|&(_, length, part, start)| (length, part, start));
    found.ok_or_else(|| {
        error_at(
            format!(
                "`{name}` is not a unit of time. {}",
                hint(&name, UNITS.map(|(known, ..)| known))
            ),
            span,
        )
    })
}

pub(super) fn takes_unit(function: &str) -> bool {
    matches!(
        function,
        "datediff" | "date_diff" | "timestampdiff" | "timestampadd"
    )
}

impl Binder<'_> {
    pub(super) fn date_function(
        &mut self,
        name: &str,
        args: &[BoundExpr],
    ) -> Result<BoundExpr, InputError> {
        let first = args[0];
        let last = args[args.len() - 1];
        match (name, args) {
            ("date_part", _) => self.date_part(&self.literal_argument(first)?, last, first.span),
            ("date_trunc", _) => {
                self.call(unit(&self.literal_argument(first)?, first.span)?.2, &[last])
            }
            ("trunc", _) => self.call(unit(&self.literal_argument(last)?, last.span)?.2, &[first]),
            ("to_timestamp" | "timestamp_seconds", [_]) => self.cast(first, Type::Datetime),
            ("to_timestamp" | "to_date" | "date" | "unix_timestamp", _) => {
                let datetime = match (args, self.type_of(first)) {
                    ([_], Type::Text) | (_, Type::Datetime) => self.cast(first, Type::Datetime)?,
                    ([_], _) => self.coerce(first, Type::Datetime)?,
                    _ => self.by_pattern(Op::ParseDatetime, first, last)?,
                };
                match name {
                    "to_timestamp" => Ok(datetime),
                    "unix_timestamp" => self
                        .cast(datetime, Type::Number)
                        .and_then(|seconds| self.call(Op::Floor, &[seconds])),
                    _ => self.call(Op::StartOfDay, &[datetime]),
                }
            }
            ("date_format", _) => self.by_pattern(Op::FormatDatetime, first, last),
            ("dayname" | "monthname", _) => {
                let pattern = self.text(if name == "dayname" { "E" } else { "MMM" });
                self.call(Op::FormatDatetime, &[first, pattern])
            }
            ("from_unixtime", _) => {
                let seconds = self.coerce(first, Type::Number)?;
                let datetime = self.cast(seconds, Type::Datetime)?;
                let usual = self.text("yyyy-MM-dd HH:mm:ss");
                self.by_pattern(
                    Op::FormatDatetime,
                    datetime,
                    args.get(1).copied().unwrap_or(usual),
                )
            }
            ("date_add" | "date_sub" | "add_months", _) => {
                let day = self.call(Op::StartOfDay, &[first])?;
                let count = self.call(Op::Truncate, &[last])?;
                let length = if name == "add_months" {
                    UnitLength::Months(1.0)
                } else {
                    UnitLength::Seconds(if name == "date_sub" { -DAY } else { DAY })
                };
                self.shift(day, count, length)
            }
            ("last_day", _) => {
                let month = self.call(Op::StartOfMonth, args)?;
                let next = self.call_with(Op::AddMonths, month, 1.0)?;
                self.call_with(Op::AddSeconds, next, -DAY)
            }
            ("timestampadd", &[_, count, _]) => {
                let count = self.call(Op::Truncate, &[count])?;
                self.shift(
                    last,
                    count,
                    unit(&self.literal_argument(first)?, first.span)?.0,
                )
            }
            (_, &[_, start, end]) => self.whole_units(
                start,
                end,
                unit(&self.literal_argument(first)?, first.span)?.0,
            ),
            (_, [_, _]) => {
                let end = self.call(Op::StartOfDay, &[first])?;
                let start = self.call(Op::StartOfDay, &[last])?;
                self.whole_units(start, end, UnitLength::Seconds(DAY))
            }
            _ => self.date_part(name, first, first.span),
        }
    }

    pub(super) fn date_part(
        &mut self,
        name: &str,
        datetime: BoundExpr,
        span: Span,
    ) -> Result<BoundExpr, InputError> {
        let op = match name.to_lowercase().as_str() {
            "dayofweek" | "dow" => Op::DayOfWeek,
            "dayofyear" | "doy" => Op::DayOfYear,
            "weekday" => {
                let from_sunday = self.call(Op::DayOfWeek, &[datetime])?;
                let shifted = self.call_with(Op::Add, from_sunday, 5.0)?;
                return self.call_with(Op::Remainder, shifted, 7.0);
            }
            name => unit(name, span)?.1,
        };
        self.call(op, &[datetime])
    }

    /// Takes `INTERVAL 3 DAYS`, `INTERVAL '3' DAY` and `INTERVAL '1 day 2 hours'`.
    pub(super) fn shift_by_interval(
        &mut self,
        mut datetime: BoundExpr,
        interval: &Interval,
        backwards: bool,
    ) -> Result<BoundExpr, InputError> {
        let value = self.bind(&interval.value)?;
        let sign = if backwards { -1.0 } else { 1.0 };
        let signed = |name: &str| {
            unit(name, value.span).map(|(length, ..)| match length {
                UnitLength::Months(months) => UnitLength::Months(sign * months),
                UnitLength::Seconds(seconds) => UnitLength::Seconds(sign * seconds),
            })
        };
        let malformed = || {
            unsupported(
                "this form of `INTERVAL`; write it as `INTERVAL 3 DAYS`",
                value.span,
            )
        };
        match (&interval.leading_field, &interval.last_field) {
            (Some(field), None) => return self.shift(datetime, value, signed(&field.to_string())?),
            (None, None) => {}
            _ => return Err(malformed()),
        }
        let text = self
            .literal_text(value)
            .filter(|text| !text.trim().is_empty())
            .ok_or_else(malformed)?
            .to_owned();
        for pair in text.split_whitespace().collect::<Vec<_>>().chunks(2) {
            let &[count, name] = pair else {
                return Err(malformed());
            };
            let count = self.number(text_to_number(count).ok_or_else(malformed)?);
            datetime = self.shift(datetime, count, signed(name)?)?;
        }
        Ok(datetime)
    }

    fn shift(
        &mut self,
        datetime: BoundExpr,
        count: BoundExpr,
        length: UnitLength,
    ) -> Result<BoundExpr, InputError> {
        let (op, size) = match length {
            UnitLength::Months(months) => (Op::AddMonths, months),
            UnitLength::Seconds(seconds) => (Op::AddSeconds, seconds),
        };
        let amount = self.call_with(Op::Multiply, count, size)?;
        self.call(op, &[datetime, amount])
    }

    /// How many whole units lie between two datetimes.
    fn whole_units(
        &mut self,
        start: BoundExpr,
        end: BoundExpr,
        length: UnitLength,
    ) -> Result<BoundExpr, InputError> {
        let start = self.coerce(start, Type::Datetime)?;
        let end = self.coerce(end, Type::Datetime)?;
        let (elapsed, size) = match length {
            UnitLength::Seconds(size) => {
                let seconds = [
                    self.cast(end, Type::Number)?,
                    self.cast(start, Type::Number)?,
                ];
                (self.call(Op::Subtract, &seconds)?, size)
            }
            UnitLength::Months(size) => (self.whole_months(start, end)?, size),
        };
        let units = self.call_with(Op::Divide, elapsed, size)?;
        self.call(Op::Truncate, &[units])
    }

    /// The months between their months, less one if the end is not as far into its month as the
    /// start.
    fn whole_months(&mut self, start: BoundExpr, end: BoundExpr) -> Result<BoundExpr, InputError> {
        let mut split = |datetime: BoundExpr| {
            let month = self.call(Op::StartOfMonth, &[datetime])?;
            let seconds = [
                self.cast(datetime, Type::Number)?,
                self.cast(month, Type::Number)?,
            ];
            Ok::<_, InputError>((month, self.call(Op::Subtract, &seconds)?))
        };
        let (first, into_first) = split(start)?;
        let (last, into_last) = split(end)?;
        let months = self.call(Op::MonthsBetween, &[last, first])?;
        let further = self.call(Op::Subtract, &[into_last, into_first])?;
        let half_step = self.call(Op::Sign, &[further])?;
        let half_step = self.call_with(Op::Multiply, half_step, 0.5)?;
        self.call(Op::Add, &[months, half_step])
    }

    fn by_pattern(
        &mut self,
        op: Op,
        value: BoundExpr,
        written: BoundExpr,
    ) -> Result<BoundExpr, InputError> {
        let text = self.literal_argument(written)?;
        if !pattern::is_known(&text) || text.contains('%') {
            let message = format!(
                "A pattern is written like 'yyyy-MM-dd HH:mm:ss', with only the letters `{}`.",
                pattern::LETTERS
            );
            return Err(error_at(message, written.span));
        }
        self.call(op, &[value, written])
    }

    fn literal_argument(&self, bound: BoundExpr) -> Result<String, InputError> {
        let text = self.literal_text(bound).map(str::to_owned);
        text.ok_or_else(|| {
            error_at(
                "This argument must be a unit or a pattern in single quotes, such as 'month'.",
                bound.span,
            )
        })
    }
}
