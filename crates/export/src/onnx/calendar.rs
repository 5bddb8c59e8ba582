//! Functions of datetimes, as arithmetic on seconds since 1970.

use tablab_format::expr::Op;
use tablab_table::DATETIME_RANGE;

use super::graph::Tensor;
use super::ops::Operand;

const DAY: f64 = 86_400.0;
/// Days from 1 March of the year 0. Years that start in March end with their leap day.
const EPOCH: f64 = 719_468.0;

pub fn apply<'g>(op: Op, args: &[Tensor<'g>]) -> Option<Tensor<'g>> {
    let timestamp = args[0];
    let date = Date::of(timestamp);
    let start_of = |unit: f64| (timestamp / unit).floor() * unit;
    let quarter = ((date.month + 2.0) / 3.0).floor();
    Some(match op {
        Op::Year => date.year,
        Op::Quarter => quarter,
        Op::Month => date.month,
        // An ISO week belongs to the year of its Thursday.
        Op::Week => {
            ((Date::of(timestamp + (weekday(timestamp) * -1.0 + 3.0) * DAY).ordinal() + 6.0) / 7.0)
                .floor()
        }
        Op::Day => date.day,
        Op::DayOfWeek => (weekday(timestamp) + 1.0).modulo(7.0) + 1.0,
        Op::DayOfYear => date.ordinal(),
        Op::Hour => (timestamp / 3600.0).floor().modulo(24.0),
        Op::Minute => (timestamp / 60.0).floor().modulo(60.0),
        Op::Second => timestamp.floor().modulo(60.0),
        Op::StartOfYear => first_day(date.year, 1.0) * DAY,
        Op::StartOfQuarter => first_day(date.year, quarter * 3.0 - 2.0) * DAY,
        Op::StartOfMonth => first_day(date.year, date.month) * DAY,
        Op::StartOfWeek => start_of(DAY) - weekday(timestamp) * DAY,
        Op::StartOfDay => start_of(DAY),
        Op::StartOfHour => start_of(3600.0),
        Op::StartOfMinute => start_of(60.0),
        Op::StartOfSecond => timestamp.floor(),
        Op::AddSeconds => in_range(timestamp + args[1]),
        Op::AddMonths => {
            let month = date.month + args[1].truncate();
            let length = month_length(date.year, month);
            let day = length.less_than(date.day).select(length, date.day);
            in_range((first_day(date.year, month) + day - 1.0) * DAY + timestamp.modulo(DAY))
        }
        Op::MonthsBetween => {
            let start = Date::of(args[1]);
            let months = (date.year - start.year) * 12.0 + date.month - start.month;
            let seconds = (date.day - start.day) * DAY + timestamp.floor().modulo(DAY)
                - args[1].floor().modulo(DAY);
            let is_whole = date.day.equals(start.day) | (date.is_last() & start.is_last());
            is_whole.select(
                months,
                ((months + seconds / (31.0 * DAY)) * 1e8).map("Round") / 1e8,
            )
        }
        Op::MakeDate => {
            let year = args[0].truncate();
            let month = args[1].truncate().between(1.0, 12.0);
            let day = args[2].truncate().between(1.0, month_length(year, month));
            in_range((first_day(year, month) + day - 1.0) * DAY)
        }
        _ => return None,
    })
}

pub fn in_range(timestamp: Tensor) -> Tensor {
    timestamp.between(
        *DATETIME_RANGE.start() as f64 / 1e6,
        *DATETIME_RANGE.end() as f64 / 1e6,
    )
}

/// Monday is 0. 1970 began on a Thursday.
pub fn weekday(timestamp: Tensor) -> Tensor {
    ((timestamp / DAY).floor() + 3.0).modulo(7.0)
}

struct Date<'g> {
    /// Since 1970.
    days: Tensor<'g>,
    year: Tensor<'g>,
    month: Tensor<'g>,
    day: Tensor<'g>,
}

impl<'g> Date<'g> {
    fn of(timestamp: Tensor<'g>) -> Self {
        let days = (timestamp / DAY).floor();
        // The mean length of a year gives the year that starts in March, or else the one after.
        let late = ((days + (EPOCH + 2.0)) / 365.2425).floor();
        let year = days
            .less_than(first_day(late, 3.0))
            .select(late - 1.0, late);
        let month = (((days - first_day(year, 3.0)) * 5.0 + 2.0) / 153.0).floor() + 3.0;
        let day = days - first_day(year, month) + 1.0;
        Self {
            days,
            year: year + (month / 13.0).floor(),
            month: (month - 1.0).modulo(12.0) + 1.0,
            day,
        }
    }

    fn ordinal(&self) -> Tensor<'g> {
        self.days - first_day(self.year, 1.0) + 1.0
    }

    fn is_last(&self) -> Tensor<'g> {
        self.day.equals(month_length(self.year, self.month))
    }
}

/// The first of a month in days since 1970. A month outside 1 to 12 runs on into other years.
fn first_day<'g>(year: Tensor<'g>, month: impl Operand<'g>) -> Tensor<'g> {
    let from_march = month.within(year.graph) - 3.0;
    let year = year + (from_march / 12.0).floor();
    let leap_days = (year / 4.0).floor() - (year / 100.0).floor() + (year / 400.0).floor();
    // From March on, every five months have 153 days.
    year * 365.0 + leap_days + ((from_march.modulo(12.0) * 153.0 + 2.0) / 5.0).floor() - EPOCH
}

fn month_length<'g>(year: Tensor<'g>, month: Tensor<'g>) -> Tensor<'g> {
    first_day(year, month + 1.0) - first_day(year, month)
}
