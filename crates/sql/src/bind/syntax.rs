//! Binds operators and the other forms that have syntax of their own.

use sqlparser::ast::{
    self, BinaryOperator, CeilFloorKind, DataType, DateTimeField, Expr, InTarget, TrimWhereField,
    UnaryOperator, Value,
};
use tablab_format::expr::{Node, Op, Type};
use tablab_format::note::{InputError, Note};
use tablab_table::Column;

use super::{Binder, BoundExpr};
use crate::parse::{Span, error_at, join, unsupported};

/// The operand that the parser nests without bound in a chain such as `a + b + c`.
fn left_of(expr: &Expr) -> Option<&Expr> {
    use Expr::*;
    match expr {
        BinaryOp { left, .. }
        | IsDistinctFrom(left, _)
        | IsNotDistinctFrom(left, _)
        | Nested(left) => Some(left),
        IsNull(left) | IsNotNull(left) | IsTrue(left) | IsNotTrue(left) | IsFalse(left)
        | IsNotFalse(left) => Some(left),
        In { expr, .. }
        | Between { expr, .. }
        | Like { expr, .. }
        | ILike { expr, .. }
        | Cast { expr, .. } => Some(expr),
        _ => None,
    }
}

impl Binder<'_> {
    pub fn bind(&mut self, expr: &Expr) -> Result<BoundExpr, InputError> {
        let mut chain: Vec<&Expr> =
            std::iter::successors(Some(expr), |expr| left_of(expr)).collect();
        let first = self.operand(chain.pop().unwrap_or(expr))?;
        chain
            .into_iter()
            .rev()
            .try_fold(first, |left, expr| self.extend(left, expr))
    }

    pub(super) fn bind_all<'e>(
        &mut self,
        exprs: impl IntoIterator<Item = &'e Expr>,
    ) -> Result<Vec<BoundExpr>, InputError> {
        exprs.into_iter().map(|expr| self.bind(expr)).collect()
    }

    fn operand(&mut self, expr: &Expr) -> Result<BoundExpr, InputError> {
        let mut named = |name: &str, args: &[Option<&Expr>]| {
            let args = self.bind_all(args.iter().flatten().copied())?;
            self.function(name, &args, args.first().and_then(|first| first.span))
        };
        match expr {
            Expr::Substring {
                expr,
                substring_from,
                substring_for,
                ..
            } if substring_from.is_some() => named(
                "substring",
                &[
                    Some(expr),
                    substring_from.as_deref(),
                    substring_for.as_deref(),
                ],
            ),
            Expr::Position { expr, r#in } => named("instr", &[Some(r#in), Some(expr)]),
            Expr::Trim {
                trim_where,
                trim_what,
                expr,
                trim_characters,
            } => {
                let name = match trim_where {
                    Some(TrimWhereField::Leading) => "ltrim",
                    Some(TrimWhereField::Trailing) => "rtrim",
                    _ => "trim",
                };
                // Spark's `TRIM(characters, text)` has the characters first, as its `FROM` form
                // does.
                let listed = trim_characters.iter().flatten().map(Some);
                named(
                    name,
                    &[trim_what.as_deref(), Some(expr)]
                        .into_iter()
                        .chain(listed)
                        .collect::<Vec<_>>(),
                )
            }
            Expr::Floor {
                expr,
                field: CeilFloorKind::DateTimeField(DateTimeField::NoDateTime),
            } => named("floor", &[Some(expr)]),
            Expr::Ceil {
                expr,
                field: CeilFloorKind::DateTimeField(DateTimeField::NoDateTime),
            } => named("ceil", &[Some(expr)]),
            Expr::Identifier(ident) => self.name(ident),
            Expr::CompoundIdentifier(parts) => self.qualified_name(parts),
            Expr::Value(value) => self.value(value),
            Expr::TypedString(typed) => {
                let text = self.value(&typed.value)?;
                let datetime = self.coerce(text, Type::Datetime)?;
                self.cast_as(datetime, &typed.data_type)
            }
            Expr::Function(call) => self.function_call(call),
            Expr::UnaryOp { op, expr } => self.unary(*op, expr),
            Expr::Extract { field, expr, .. } => {
                let datetime = self.bind(expr)?;
                self.date_part(&field.to_string(), datetime, datetime.span)
            }
            Expr::Case {
                operand,
                conditions,
                else_result,
                ..
            } => {
                let mut tests = self.bind_all(conditions.iter().map(|when| &when.condition))?;
                if let Some(operand) = self.bind_all(operand.as_deref())?.pop() {
                    tests = tests
                        .into_iter()
                        .map(|test| self.call(Op::Equal, &[operand, test]))
                        .collect::<Result<_, _>>()?;
                }
                let results = self.bind_all(
                    conditions
                        .iter()
                        .map(|when| &when.result)
                        .chain(else_result.as_deref()),
                )?;
                self.case(&tests, results)
            }
            Expr::Subquery(query) => {
                let (column, span) = self.subquery(query)?;
                if column.len() > 1 {
                    return Err(error_at(
                        format!(
                            "A subquery that stands for a value must give one row, not {}.",
                            column.len()
                        ),
                        span,
                    ));
                }
                Ok(self.value_in(&column, 0))
            }
            other => Err(self.unsupported_expr(other)),
        }
    }

    /// Binds an expression whose left operand is already bound.
    fn extend(&mut self, left: BoundExpr, expr: &Expr) -> Result<BoundExpr, InputError> {
        let (test, negated) = match expr {
            Expr::BinaryOp { op, right, .. } => return self.binary(left, op, right),
            Expr::Cast {
                data_type,
                format: None,
                ..
            } => return self.cast_as(left, data_type),
            Expr::Nested(_) => return Ok(left),
            Expr::IsNull(_) | Expr::IsNotNull(_) => (
                self.call(Op::IsNull, &[left])?,
                matches!(expr, Expr::IsNotNull(_)),
            ),
            Expr::IsTrue(_) | Expr::IsNotTrue(_) | Expr::IsFalse(_) | Expr::IsNotFalse(_) => {
                let value = self.coerce(left, Type::Boolean)?;
                let value = self.negated_if(
                    matches!(expr, Expr::IsFalse(_) | Expr::IsNotFalse(_)),
                    value,
                )?;
                let no = self.leaf(Node::Boolean(false), None);
                (
                    self.call(Op::Coalesce, &[value, no])?,
                    matches!(expr, Expr::IsNotTrue(_) | Expr::IsNotFalse(_)),
                )
            }
            Expr::IsDistinctFrom(_, right) | Expr::IsNotDistinctFrom(_, right) => {
                let right = self.bind(right)?;
                (
                    self.null_safe_equal(left, right)?,
                    matches!(expr, Expr::IsDistinctFrom(..)),
                )
            }
            Expr::Between {
                negated, low, high, ..
            } => {
                let low = self.bind(low)?;
                let high = self.bind(high)?;
                let sides = [
                    self.call(Op::GreaterOrEqual, &[left, low])?,
                    self.call(Op::LessOrEqual, &[left, high])?,
                ];
                (self.call(Op::And, &sides)?, *negated)
            }
            Expr::In {
                target: InTarget::List(list),
                negated,
                ..
            } => {
                let list = self.bind_all(list)?;
                (self.in_list(left, list)?, *negated)
            }
            Expr::In {
                target: InTarget::Subquery(query),
                negated,
                ..
            } => {
                let (column, _) = self.subquery(query)?;
                let rows = tablab_table::Groups::new(std::slice::from_ref(&column), column.len())
                    .first_rows;
                let list = rows
                    .into_iter()
                    .map(|row| self.value_in(&column, row as usize))
                    .collect();
                (self.in_list(left, list)?, *negated)
            }
            Expr::Like {
                negated,
                any: false,
                pattern,
                escape_char,
                ..
            }
            | Expr::ILike {
                negated,
                any: false,
                pattern,
                escape_char,
                ..
            } => {
                let mut args = [left, self.like_pattern(pattern, escape_char.as_deref())?];
                if matches!(expr, Expr::ILike { .. }) {
                    self.forbid_quoted(left)?;
                    args = [
                        self.call(Op::Lower, &args[..1])?,
                        self.call(Op::Lower, &args[1..])?,
                    ];
                }
                (self.call(Op::Like, &args)?, *negated)
            }
            _ => {
                return Err(unsupported(
                    "this form of `LIKE`, `IN` or `CAST`",
                    left.span,
                ));
            }
        };
        self.negated_if(negated, test)
    }

    fn value(&mut self, value: &ast::ValueWithSpan) -> Result<BoundExpr, InputError> {
        let span = self.sql.span(value.span);
        let node =
            match &value.value {
                Value::Number(digits, _) => {
                    let number = crate::eval::text_to_number(digits);
                    Node::Number(number.ok_or_else(|| {
                        error_at("This is not a number that Tablab can hold.", span)
                    })?)
                }
                Value::SingleQuotedString(text) | Value::DoubleQuotedString(text) => {
                    Node::Text(text.clone())
                }
                Value::Boolean(value) => Node::Boolean(*value),
                Value::Null => Node::Null(Type::Number),
                _ => return Err(unsupported("this kind of literal", span)),
            };
        Ok(self.leaf(node, span))
    }

    fn unary(&mut self, op: UnaryOperator, operand: &Expr) -> Result<BoundExpr, InputError> {
        let operand = self.bind(operand)?;
        match (op, &self.nodes[operand.node]) {
            (UnaryOperator::Minus, &Node::Number(value)) => {
                Ok(self.leaf(Node::Number(0.0 - value), operand.span))
            }
            (UnaryOperator::Minus, _) => self.call(Op::Negate, &[operand]),
            (UnaryOperator::Plus, _) => self.coerce(operand, Type::Number),
            (UnaryOperator::Not, _) => self.call(Op::Not, &[operand]),
            _ => Err(unsupported(&format!("the operator `{op}`"), operand.span)),
        }
    }

    fn binary(
        &mut self,
        left: BoundExpr,
        operator: &BinaryOperator,
        right: &Expr,
    ) -> Result<BoundExpr, InputError> {
        if let (BinaryOperator::Plus | BinaryOperator::Minus, Expr::Interval(interval)) =
            (operator, right)
        {
            return self.shift_by_interval(left, interval, *operator == BinaryOperator::Minus);
        }
        let right = self.bind(right)?;
        let span = join(left.span, right.span);
        let op = match operator {
            BinaryOperator::Plus => Op::Add,
            BinaryOperator::Minus => Op::Subtract,
            BinaryOperator::Multiply => Op::Multiply,
            BinaryOperator::Divide => Op::Divide,
            BinaryOperator::Modulo => Op::Remainder,
            BinaryOperator::StringConcat => Op::Concat,
            BinaryOperator::Eq => Op::Equal,
            BinaryOperator::NotEq => Op::NotEqual,
            BinaryOperator::Lt => Op::Less,
            BinaryOperator::LtEq => Op::LessOrEqual,
            BinaryOperator::Gt => Op::Greater,
            BinaryOperator::GtEq => Op::GreaterOrEqual,
            BinaryOperator::And => Op::And,
            BinaryOperator::Or => Op::Or,
            BinaryOperator::Spaceship => return self.null_safe_equal(left, right),
            BinaryOperator::MyIntegerDivide => {
                let quotient = self.call(Op::Divide, &[left, right])?;
                return self.call(Op::Truncate, &[quotient]);
            }
            BinaryOperator::BitwiseXor => {
                return Err(unsupported(
                    "the operator `^`; for a power, use `POWER(x, y)`",
                    span,
                ));
            }
            BinaryOperator::BitwiseAnd | BinaryOperator::BitwiseOr => {
                return Err(unsupported(
                    &format!("the operator `{operator}`; use `AND` or `OR`"),
                    span,
                ));
            }
            _ => return Err(unsupported(&format!("the operator `{operator}`"), span)),
        };
        let orders = matches!(
            op,
            Op::Less | Op::LessOrEqual | Op::Greater | Op::GreaterOrEqual
        );
        if orders && self.type_of(left) == Type::Boolean && self.type_of(right) != Type::Boolean {
            return Err(error_at(
                "Comparisons cannot be chained. Write `a < b AND b < c`, or use `BETWEEN`.",
                span,
            ));
        }
        if matches!(op, Op::Equal | Op::NotEqual) && (self.is_null(left) || self.is_null(right)) {
            self.note(Note::warning(
                "equals_null",
                "A comparison with NULL is never true. Use `IS NULL` or `IS NOT NULL`.",
            ));
        }
        let (left, right) = if matches!(op, Op::Equal | Op::NotEqual) {
            (self.as_code(left, right), self.as_code(right, left))
        } else {
            (left, right)
        };
        self.call(op, &[left, right])
    }

    /// An integer too long for a float is compared with text by its digits, or it would equal its
    /// neighbours too.
    fn as_code(&mut self, value: BoundExpr, other: BoundExpr) -> BoundExpr {
        let digits = self.sql.text(
            value
                .span
                .filter(|_| matches!(self.nodes[value.node], Node::Number(_))),
        );
        let is_long = digits.len() > 15 && digits.bytes().all(|byte| byte.is_ascii_digit());
        if is_long && self.type_of(other) == Type::Text {
            self.leaf(Node::Text(digits), value.span)
        } else {
            value
        }
    }

    /// Equality under which NULL equals NULL.
    fn null_safe_equal(
        &mut self,
        left: BoundExpr,
        right: BoundExpr,
    ) -> Result<BoundExpr, InputError> {
        let mut sides = [left, right];
        self.unify(&mut sides, true)?;
        let nulls = [
            self.call(Op::IsNull, &sides[..1])?,
            self.call(Op::IsNull, &sides[1..])?,
        ];
        let choices = [self.call(Op::Equal, &sides)?, self.call(Op::And, &nulls)?];
        self.call(Op::Coalesce, &choices)
    }

    fn in_list(&mut self, value: BoundExpr, list: Vec<BoundExpr>) -> Result<BoundExpr, InputError> {
        if list.is_empty() {
            return Ok(self.leaf(Node::Boolean(false), value.span));
        }
        let mut all: Vec<BoundExpr> = [value]
            .into_iter()
            .chain(list.into_iter().map(|item| self.as_code(item, value)))
            .collect();
        // One text among numbers makes all of them text, unless the value itself is a number.
        let has_text = all[1..]
            .iter()
            .any(|&item| self.type_of(item) == Type::Text);
        self.unify(&mut all, !(has_text && self.type_of(value) == Type::Text))?;
        let (mut literals, others): (Vec<BoundExpr>, Vec<BoundExpr>) = all[1..]
            .iter()
            .partition(|item| self.nodes[item.node].is_literal());
        literals.insert(0, all[0]);
        let found = self.call(Op::In, &literals)?;
        others.into_iter().try_fold(found, |found, other| {
            let equal = self.call(Op::Equal, &[all[0], other])?;
            self.call(Op::Or, &[found, equal])
        })
    }

    /// Rewrites a pattern with an `ESCAPE` of its own to use the backslash.
    fn like_pattern(
        &mut self,
        pattern: &Expr,
        escape: Option<&Expr>,
    ) -> Result<BoundExpr, InputError> {
        let pattern = self.bind(pattern)?;
        let Some(escape) = self.bind_all(escape)?.pop() else {
            return Ok(pattern);
        };
        let Some((text, escape)) = self.literal_text(pattern).zip(
            self.literal_text(escape)
                .and_then(|text| text.parse::<char>().ok()),
        ) else {
            return Err(error_at(
                "`ESCAPE` needs one character, and a pattern that is written out.",
                escape.span,
            ));
        };
        let mut rewritten = String::new();
        let mut chars = text.chars();
        while let Some(c) = chars.next() {
            rewritten.extend((c == escape || c == '\\').then_some('\\'));
            rewritten.push(if c == escape {
                chars.next().unwrap_or(c)
            } else {
                c
            });
        }
        Ok(self.text(&rewritten))
    }

    fn cast_as(&mut self, value: BoundExpr, data_type: &DataType) -> Result<BoundExpr, InputError> {
        let written = data_type.to_string().to_lowercase();
        let (name, sizes) = written.split_once('(').unwrap_or((&written, ""));
        match name {
            "double" | "double precision" | "float" | "real" | "number" => {
                self.cast(value, Type::Number)
            }
            "int" | "integer" | "bigint" | "smallint" | "tinyint" | "long" | "short" => {
                let number = self.cast(value, Type::Number)?;
                self.call(Op::Truncate, &[number])
            }
            "decimal" | "numeric" | "dec" => {
                let decimals = sizes
                    .split_once(',')
                    .and_then(|(_, scale)| scale.trim_end_matches(')').trim().parse().ok());
                let number = self.cast(value, Type::Number)?;
                self.call_with(Op::Round, number, decimals.unwrap_or(0.0))
            }
            "string" | "text" | "varchar" | "char" | "category" => self.cast(value, Type::Text),
            "boolean" | "bool" => self.cast(value, Type::Boolean),
            "timestamp" | "timestamp_ntz" | "datetime" => self.cast(value, Type::Datetime),
            "date" => self.function("to_date", &[value], value.span),
            _ => Err(error_at(
                format!(
                    "`{name}` is not a type here. Use `DOUBLE`, `INT`, `STRING`, `BOOLEAN`, `DATE` \
                     or `TIMESTAMP`."
                ),
                join(value.span, self.sql.find(name)),
            )),
        }
    }

    fn subquery(&mut self, query: &ast::Query) -> Result<(Column, Span), InputError> {
        let span = query
            .body
            .as_select()
            .and_then(|select| self.sql.span(select.select_token.0.span));
        let run = self.subqueries.ok_or_else(|| {
            error_at(
                "A step sees one row at a time, so it cannot hold a subquery.",
                span,
            )
        })?;
        match run(query)?.columns() {
            [column] => Ok((column.clone(), span)),
            columns => Err(error_at(
                format!("This subquery must give one column, not {}.", columns.len()),
                span,
            )),
        }
    }

    fn value_in(&mut self, column: &Column, row: usize) -> BoundExpr {
        let node = match column {
            _ if column.is_missing(row) => Node::Null(column.kind().into()),
            Column::Number(array) => Node::Number(array.value(row)),
            Column::Datetime(array) => Node::Datetime(array.value(row)),
            Column::Category(_) => Node::Text(column.text_at(row).unwrap_or_default().into_owned()),
        };
        self.leaf(node, None)
    }

    fn unsupported_expr(&self, expr: &Expr) -> InputError {
        let (what, words): (&str, &[&str]) = match expr {
            Expr::RLike { .. } | Expr::SimilarTo { .. } => (
                "regular expressions (`RLIKE`, `REGEXP`, `SIMILAR TO`); use `LIKE`",
                &["rlike", "regexp", "similar"],
            ),
            Expr::Exists { .. } => ("`EXISTS`", &["exists"]),
            Expr::AnyOp { .. } | Expr::AllOp { .. } => ("`ANY` and `ALL`", &["any", "some", "all"]),
            Expr::Rollup(_) | Expr::Cube(_) | Expr::GroupingSets(_) => (
                "`ROLLUP`, `CUBE` and `GROUPING SETS`",
                &["rollup", "cube", "grouping"],
            ),
            Expr::Interval(_) => (
                "an `INTERVAL` by itself; add it to a datetime",
                &["interval"],
            ),
            Expr::AtTimeZone { .. } => ("time zones", &["zone"]),
            Expr::Collate { .. } => ("`COLLATE`", &["collate"]),
            Expr::Floor { .. } | Expr::Ceil { .. } => (
                "`FLOOR` and `CEIL` with a second argument",
                &["floor", "ceil"],
            ),
            Expr::Substring { .. } => ("`SUBSTRING` without a position", &["substring", "substr"]),
            Expr::Tuple(_) => ("a list of values in this place", &[]),
            Expr::Wildcard(_) | Expr::QualifiedWildcard(..) => ("`*` in this place", &[]),
            _ => ("this kind of expression", &[]),
        };
        unsupported(what, words.iter().find_map(|word| self.sql.find(word)))
    }
}
