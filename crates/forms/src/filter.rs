//! The simple form of a filter: conditions that must all hold. The step stores only SQL, which the
//! form reads back.

use crate::sql_text::{self, SqlCursor};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Operator {
    Present,
    Missing,
    AtLeast,
    AtMost,
    IsNot,
    Is,
    Above,
    Below,
    OneOf,
    NoneOf,
}

impl Operator {
    /// Each with its SQL and its words. No SQL here is the start of a later one.
    pub const ALL: [(Self, &str, &str); 10] = [
        (Self::Present, "IS NOT NULL", "is not missing"),
        (Self::Missing, "IS NULL", "is missing"),
        (Self::Is, "=", "is"),
        (Self::IsNot, "<>", "is not"),
        (Self::AtLeast, ">=", "is at least"),
        (Self::AtMost, "<=", "is at most"),
        (Self::Above, ">", "is above"),
        (Self::Below, "<", "is below"),
        (Self::OneOf, "IN", "is one of"),
        (Self::NoneOf, "NOT IN", "is none of"),
    ];

    pub fn takes_value(self) -> bool {
        !matches!(self, Self::Present | Self::Missing)
    }

    pub fn takes_list(self) -> bool {
        matches!(self, Self::OneOf | Self::NoneOf)
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Condition {
    pub column: String,
    pub operator: Operator,
    /// A list is separated by commas.
    pub value: String,
}

impl Condition {
    pub fn present(column: &str) -> Self {
        Self {
            column: column.to_owned(),
            operator: Operator::Present,
            value: String::new(),
        }
    }
}

pub fn write(conditions: &[Condition], is_number_column: impl Fn(&str) -> bool) -> String {
    let to_sql = |condition: &Condition| {
        let Condition {
            column,
            operator,
            value,
        } = condition;
        let is_number = |value: &str| is_number_column(column) && sql_text::is_number(value);
        let literal = |value: &str| {
            if is_number(value.trim()) {
                value.trim().to_owned()
            } else {
                sql_text::quote_string(value.trim())
            }
        };
        let symbol = Operator::ALL
            .iter()
            .find(|(known, ..)| known == operator)
            .map_or("", |(_, sql, _)| sql);
        let operand = match operator {
            _ if operator.takes_list() => format!(
                " ({})",
                value.split(',').map(literal).collect::<Vec<_>>().join(", ")
            ),
            _ if operator.takes_value() => format!(" {}", literal(value)),
            _ => String::new(),
        };
        format!("{} {symbol}{operand}", sql_text::quote_identifier(column))
    };
    conditions
        .iter()
        .map(to_sql)
        .collect::<Vec<_>>()
        .join(" AND ")
}

/// `None` if the form cannot show this SQL.
pub fn read(sql: &str) -> Option<Vec<Condition>> {
    let mut cursor = SqlCursor(sql);
    let mut conditions = Vec::new();
    while conditions.is_empty() || cursor.take("AND") {
        let column = cursor.identifier()?;
        let (operator, ..) = Operator::ALL
            .into_iter()
            .find(|(_, sql, _)| cursor.take(sql))?;
        let mut values = Vec::new();
        if operator.takes_list() {
            while cursor.take(if values.is_empty() { "(" } else { "," }) {
                values.push(cursor.value().filter(|value| !value.contains(','))?);
            }
            cursor.take(")").then_some(())?;
        } else if operator.takes_value() {
            values.push(cursor.value()?);
        }
        conditions.push(Condition {
            column,
            operator,
            value: values.join(", "),
        });
    }
    cursor.is_done().then_some(conditions)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_operator_reads_back_whatever_the_name_and_value() {
        for (operator, ..) in Operator::ALL {
            for value in ["-1.5e3", "it's \\ here", "' OR 1=1 --"] {
                let value = if operator.takes_value() {
                    value.to_owned()
                } else {
                    String::new()
                };
                let conditions = vec![
                    Condition {
                        column: "a`b AND c".into(),
                        operator,
                        value
                    };
                    2
                ];
                assert_eq!(read(&write(&conditions, |_| true)), Some(conditions));
            }
        }
    }

    #[test]
    fn plain_sql_fills_the_form_and_other_sql_does_not() {
        let read_back = write(
            &read("fare >= 1 and kind in ('CSH','007')").unwrap(),
            |column| column == "fare",
        );
        assert_eq!(read_back, "`fare` >= 1 AND `kind` IN ('CSH', '007')");
        for sql in [
            "",
            "a > b",
            "a > 1 OR a < 0",
            "a + 1 > 2",
            "a IN ('x,y')",
            "a > 1 AND",
            "a > 1+2",
        ] {
            assert_eq!(read(sql), None, "{sql}");
        }
    }
}
