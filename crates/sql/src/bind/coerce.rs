//! Converts between types. Where Spark would silently turn every value into NULL, this refuses.

use tablab_format::expr::{Node, Op, Type};
use tablab_format::note::{InputError, Note};
use tablab_table::parse_datetime;

use super::{Binder, BoundExpr};
use crate::eval::{is_boolean, text_to_boolean, text_to_number};
use crate::parse::error_at;

fn described(data_type: Type) -> &'static str {
    match data_type {
        Type::Number => "a number",
        Type::Text => "text",
        Type::Boolean => "a condition (true or false)",
        Type::Datetime => "a datetime",
    }
}

fn from_text(text: &str, to: Type) -> Option<Node> {
    match to {
        Type::Number => text_to_number(text).map(Node::Number),
        Type::Boolean => text_to_boolean(text).map(Node::Boolean),
        Type::Datetime => parse_datetime(text).map(Node::Datetime),
        Type::Text => Some(Node::Text(text.to_owned())),
    }
}

impl Binder<'_> {
    /// A conversion that the user asked for.
    pub(super) fn cast(&mut self, bound: BoundExpr, to: Type) -> Result<BoundExpr, InputError> {
        let op = match (self.type_of(bound), to) {
            (from, _) if from == to => return Ok(bound),
            _ if self.is_null(bound) => return Ok(self.leaf(Node::Null(to), bound.span)),
            (Type::Boolean, Type::Datetime) | (Type::Datetime, Type::Boolean) => {
                return Err(self.mismatch(bound, to));
            }
            (_, Type::Number) => Op::ToNumber,
            (_, Type::Text) => Op::ToText,
            (_, Type::Boolean) => Op::ToBoolean,
            (_, Type::Datetime) => Op::ToDatetime,
        };
        match self.literal_text(bound).map(|text| from_text(text, to)) {
            Some(Some(literal)) => Ok(self.leaf(literal, bound.span)),
            Some(None) => self
                .forbid_quoted(bound)
                .map(|()| self.leaf(Node::Null(to), bound.span)),
            None => match (op, &self.nodes[bound.node]) {
                (Op::ToText, &Node::Number(value)) => {
                    Ok(self.leaf(Node::Text(tablab_table::format_number(value)), bound.span))
                }
                (Op::ToNumber, &Node::Boolean(value)) => {
                    Ok(self.leaf(Node::Number(value.into()), bound.span))
                }
                _ => self.call(op, &[bound]),
            },
        }
    }

    /// A conversion that the context needs.
    pub fn coerce(&mut self, mut bound: BoundExpr, to: Type) -> Result<BoundExpr, InputError> {
        match (self.type_of(bound), to) {
            (from, _) if from == to || self.is_null(bound) => {}
            (_, Type::Text) | (Type::Boolean, Type::Number) => {}
            (Type::Text, Type::Number)
                if self.bare_column(bound).is_some_and(|(_, column)| {
                    !column.levels().is_empty() && is_boolean(column)
                }) =>
            {
                bound = self.cast(bound, Type::Boolean)?;
            }
            (Type::Text, _) => self.check_text(bound, to)?,
            _ => return Err(self.mismatch(bound, to)),
        }
        self.cast(bound, to)
    }

    fn check_text(&mut self, bound: BoundExpr, to: Type) -> Result<(), InputError> {
        if let Some(text) = self
            .literal_text(bound)
            .filter(|text| from_text(text, to).is_none())
        {
            self.forbid_quoted(bound)?;
            let advice = if to == Type::Datetime {
                " Write it as '2019-11-15' or '2019-11-15 18:30:00'."
            } else {
                ""
            };
            return Err(error_at(
                format!(
                    "'{text}' is not {}, which is needed here.{advice}",
                    described(to)
                ),
                bound.span,
            ));
        }
        let Some((name, column)) = self.bare_column(bound) else {
            return if to == Type::Boolean && !bound.is_constant {
                Err(self.mismatch(bound, to))
            } else {
                Ok(())
            };
        };
        let levels = column.levels();
        let Some(invalid) = levels.iter().find(|level| from_text(level, to).is_none()) else {
            return Ok(());
        };
        let invalid: String = invalid.chars().take(40).collect();
        if to == Type::Boolean || levels.iter().all(|level| from_text(level, to).is_none()) {
            return Err(error_at(
                format!(
                    "`{name}` holds text such as '{invalid}', but {} is needed here.",
                    described(to)
                ),
                bound.span,
            ));
        }
        let message = format!(
            "`{name}` is used as {}, so its values such as '{invalid}' count as NULL.",
            described(to)
        );
        self.note(Note::warning("text_as_null", message));
        Ok(())
    }

    fn mismatch(&self, bound: BoundExpr, to: Type) -> InputError {
        let subject = self
            .bare_column(bound)
            .map_or("This".to_owned(), |(name, _)| format!("`{name}`"));
        let advice = match (self.type_of(bound), to) {
            (_, Type::Boolean) => " Compare it with something, as in `price > 0`.",
            (Type::Datetime, _) => {
                " Try `YEAR`, `HOUR`, `DATEDIFF` or `UNIX_TIMESTAMP`, and put a date in quotes: \
                 '2019-11-15'."
            }
            (Type::Number, Type::Datetime) => " Put a date in quotes: '2019-11-15'.",
            _ => "",
        };
        error_at(
            format!(
                "{subject} is {}, but {} is needed here.{advice}",
                described(self.type_of(bound)),
                described(to)
            ),
            bound.span,
        )
    }

    /// Gives all one type. As in Spark, text gives way when values are compared, and wins when one
    /// of them is chosen.
    pub(super) fn unify(
        &mut self,
        values: &mut [BoundExpr],
        compared: bool,
    ) -> Result<(), InputError> {
        let has = |wanted: &Type| {
            values
                .iter()
                .any(|&value| self.type_of(value) == *wanted && !self.is_null(value))
        };
        let preference = if compared {
            [Type::Datetime, Type::Number, Type::Boolean, Type::Text]
        } else {
            [Type::Text, Type::Datetime, Type::Number, Type::Boolean]
        };
        let mut common = preference
            .into_iter()
            .find(has)
            .or(values.first().map(|&value| self.type_of(value)))
            .unwrap_or(Type::Number);
        // `COALESCE(day, '2020-01-01')` is meant to stay a datetime.
        let fits_datetime = |&value: &BoundExpr| {
            self.type_of(value) != Type::Text
                || self.is_null(value)
                || self.literal_text(value).and_then(parse_datetime).is_some()
        };
        if has(&Type::Datetime) && values.iter().all(fits_datetime) {
            common = Type::Datetime;
        }
        for value in values {
            *value = self.coerce(*value, common)?;
        }
        Ok(())
    }
}
