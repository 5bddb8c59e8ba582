//! A stored expression as nodes of a graph.

use std::collections::BTreeMap;

use tablab_format::expr::{Expr, Node, Op, Signature, Type};

use super::graph::{ElementType, Graph, Tensor};
use super::text::{TextForm, TextTensor, Unsupported};
use super::{calendar, maths};

#[derive(Clone, Copy)]
pub enum ColumnValue<'g> {
    /// A number, seconds since 1970, or a boolean as 1 or 0.
    Number(Tensor<'g>),
    Text(TextTensor<'g>),
}

const DAMAGED: &str = "a damaged expression";

impl<'g> ColumnValue<'g> {
    pub fn number(self) -> Result<Tensor<'g>, Unsupported> {
        if let Self::Number(tensor) = self {
            Ok(tensor)
        } else {
            Err(DAMAGED.to_owned())
        }
    }

    pub fn text(self) -> Result<TextTensor<'g>, Unsupported> {
        if let Self::Text(text) = self {
            Ok(text)
        } else {
            Err(DAMAGED.to_owned())
        }
    }

    fn null(self) -> Tensor<'g> {
        match self {
            Self::Number(tensor) => tensor.is_nan(),
            Self::Text(text) => text.null,
        }
    }

    /// This where `holds` is true, and `other` elsewhere.
    fn or_else(self, holds: Tensor<'g>, other: Self) -> Result<Self, Unsupported> {
        let Self::Text(text) = self else {
            return Ok(Self::Number(holds.select(self.number()?, other.number()?)));
        };
        let null = (holds & text.null) | (holds.map("Not") & other.null());
        Ok(Self::Text(TextTensor::plain(
            holds.select(text.strings()?, other.text()?.strings()?),
            null,
        )))
    }
}

/// The column that an expression derives from `columns`.
pub fn derive<'g>(
    graph: &'g Graph,
    expr: &Expr,
    columns: &BTreeMap<&str, ColumnValue<'g>>,
) -> Result<ColumnValue<'g>, Unsupported> {
    let types = expr.types().ok_or(DAMAGED)?;
    let mut values = Vec::new();
    for node in &expr.nodes {
        let number = |value: f64| ColumnValue::Number(graph.number(value));
        values.push(match node {
            Node::Column { name, .. } => *columns.get(name.as_str()).ok_or(DAMAGED)?,
            Node::Number(value) => number(*value),
            Node::Boolean(value) => number(f64::from(*value)),
            Node::Datetime(micros) => number(*micros as f64 / 1e6),
            Node::Text(text) => ColumnValue::Text(TextTensor::constant(graph, Some(text))),
            Node::Null(Type::Text) => ColumnValue::Text(TextTensor::constant(graph, None)),
            Node::Null(_) => number(f64::NAN),
            Node::Call(op, args) => {
                let literals = args.iter().map(|&at| constant_text(expr, at)).collect();
                let first_type = types[args[0]];
                OpCall {
                    op: *op,
                    args: args.iter().map(|&at| values[at]).collect(),
                    literals,
                    first_type,
                }
                .value()?
            }
        });
    }
    let last = values.len() - 1;
    if types[last] == Type::Boolean {
        Ok(boolean_to_text(values[last].number()?))
    } else {
        Ok(values[last])
    }
}

/// ILIKE stores its pattern inside a LOWER.
fn constant_text(expr: &Expr, at: usize) -> Option<String> {
    let literal = |at: usize| {
        if let Node::Text(text) = &expr.nodes[at] {
            Some(text)
        } else {
            None
        }
    };
    match &expr.nodes[at] {
        Node::Call(Op::Lower, args) => literal(args[0]).map(|text| text.to_lowercase()),
        _ => literal(at).cloned(),
    }
}

fn boolean_to_text(truth: Tensor) -> ColumnValue {
    let words = truth
        .equals(1.0)
        .select(truth.graph.text("true"), truth.graph.text("false"));
    ColumnValue::Text(TextTensor::plain(words, truth.is_nan()))
}

struct OpCall<'g> {
    op: Op,
    args: Vec<ColumnValue<'g>>,
    /// The arguments that are constant text.
    literals: Vec<Option<String>>,
    /// The type of the first argument.
    first_type: Type,
}

impl<'g> OpCall<'g> {
    fn value(&self) -> Result<ColumnValue<'g>, Unsupported> {
        let first = self.args[0];
        let last = self.args[self.args.len() - 1];
        match (self.op, self.first_type) {
            (Op::IsNull, _) => Ok(ColumnValue::Number(first.null().cast(ElementType::Double))),
            (Op::Case, _) => (self.args.chunks_exact(2).rev()).try_fold(last, |others, pair| {
                pair[1].or_else(pair[0].number()?.equals(1.0), others)
            }),
            (Op::Coalesce, _) => self.args[1..]
                .iter()
                .try_fold(first, |so_far, next| next.or_else(so_far.null(), so_far)),
            (Op::ToText, Type::Text) => Ok(first),
            (Op::ToText, Type::Boolean) => Ok(boolean_to_text(first.number()?)),
            (Op::ToText, Type::Number) => Ok(ColumnValue::Text(TextTensor {
                tensor: first.number()?,
                null: first.null(),
                form: TextForm::Number,
                is_trimmed: true,
            })),
            (_, Type::Text) => self.of_texts(),
            _ => self.of_numbers().map(ColumnValue::Number),
        }
    }

    fn of_numbers(&self) -> Result<Tensor<'g>, Unsupported> {
        let args: Vec<Tensor> = self
            .args
            .iter()
            .map(|arg| arg.number().map_err(|_| self.unsupported()))
            .collect::<Result<_, _>>()?;
        let x = args[0];
        let y = args[args.len() - 1];
        let either_null = x.is_nan() | y.is_nan();
        let best = |op| {
            args[1..].iter().fold(x, |best, &next| {
                (best.is_nan() | next.with(op, best)).select(next, best)
            })
        };
        Ok(match self.op {
            Op::Equal => x.equals(y).truth(either_null),
            Op::NotEqual => x.equals(y).map("Not").truth(either_null),
            Op::Less => x.less_than(y).truth(either_null),
            Op::LessOrEqual => x.with("LessOrEqual", y).truth(either_null),
            Op::Greater => y.less_than(x).truth(either_null),
            Op::GreaterOrEqual => y.with("LessOrEqual", x).truth(either_null),
            Op::In => args[1..]
                .iter()
                .fold(x.is_nan(), |found, &item| found | x.equals(item))
                .truth(x.is_nan()),
            Op::And => (x.equals(0.0) | y.equals(0.0)).select(0.0, x * y),
            Op::Or => (x.equals(1.0) | y.equals(1.0)).select(1.0, x + y),
            Op::Not => x.equals(0.0).truth(x.is_nan()),
            Op::Greatest => best("Greater"),
            Op::Least => best("Less"),
            Op::ToNumber => x,
            Op::ToBoolean => x.equals(0.0).map("Not").truth(x.is_nan()),
            Op::ToDatetime => calendar::in_range(x),
            op if matches!(
                op.signature(),
                Signature::Fixed([Type::Datetime, ..], _) | Signature::Fixed(_, Type::Datetime)
            ) =>
            {
                calendar::apply(op, &args).ok_or_else(|| self.unsupported())?
            }
            op => maths::apply(op, &args).ok_or_else(|| self.unsupported())?,
        })
    }

    fn of_texts(&self) -> Result<ColumnValue<'g>, Unsupported> {
        let text = self.args[0].text()?;
        let graph = text.tensor.graph;
        let other = self.args[self.args.len() - 1];
        let truth = |holds: Tensor<'g>| ColumnValue::Number(holds.truth(text.null | other.null()));
        let among = |text: TextTensor<'g>, keys: &[&str]| {
            Ok::<_, Unsupported>(graph.number(-1.0).less_than(text.find(keys, -1.0)?))
        };
        Ok(match (self.op, &self.literals[..]) {
            (Op::Equal | Op::NotEqual, literals) => {
                let equal = match literals {
                    [_, Some(literal)] => among(text, &[literal])?,
                    [Some(literal), _] => among(other.text()?, &[literal])?,
                    _ => text.strings()?.equals(other.text()?.strings()?),
                };
                truth(if self.op == Op::Equal {
                    equal
                } else {
                    equal.map("Not")
                })
            }
            (Op::In, [_, items @ ..]) => truth(among(
                text,
                &items
                    .iter()
                    .flatten()
                    .map(String::as_str)
                    .collect::<Vec<_>>(),
            )?),
            (Op::Like, [_, Some(pattern)]) => truth(text.like(pattern)?),
            (Op::StartsWith, [_, Some(part)]) => {
                truth(text.matches(&format!("{}.*", text.quote(part)))?)
            }
            (Op::EndsWith, [_, Some(part)]) => {
                truth(text.matches(&format!(".*{}", text.quote(part)))?)
            }
            (Op::Upper | Op::Lower, _) => ColumnValue::Text(TextTensor {
                tensor: text.strings()?,
                form: TextForm::Cased(self.op),
                ..text
            }),
            (Op::TrimStart | Op::TrimEnd, [_, Some(cut)])
                if text.is_trimmed && cut.trim().is_empty() =>
            {
                self.args[0]
            }
            (Op::SplitPart, [None, Some(delimiter), _]) if !delimiter.is_empty() => {
                ColumnValue::Text(text.split_part(delimiter, other.number()?)?)
            }
            (Op::Concat, _) => {
                let joined = text
                    .strings()?
                    .with("StringConcat", other.text()?.strings()?);
                ColumnValue::Text(TextTensor::plain(joined, text.null | other.null()))
            }
            (Op::ConcatWs, _) => {
                let mut joined = TextTensor::constant(graph, None);
                for part in &self.args[1..] {
                    let strings = part.text()?.strings()?;
                    let null = part.null();
                    let longer = joined
                        .tensor
                        .with("StringConcat", text.strings()?)
                        .with("StringConcat", strings);
                    let tensor = null.select(joined.tensor, joined.null.select(strings, longer));
                    joined = TextTensor::plain(tensor, joined.null & null);
                }
                ColumnValue::Text(TextTensor::plain(joined.tensor, text.null))
            }
            (Op::ToBoolean, _) => {
                let is = |words: &str| text.matches(&format!(r"\s*(?i:{words})\s*"));
                let yes = is("true|t|yes|y|1")?;
                let no = is("false|f|no|n|0")?;
                ColumnValue::Number(yes.truth(text.null | (yes | no).map("Not")))
            }
            (Op::ToNumber, _) => {
                // A cast of anything else would fail the whole batch.
                let fits =
                    text.matches(r"\s*[-+]?(?:\d{1,99}\.?\d*|\.\d+)(?:[eE][-+]?0*\d\d?)?\s*")?;
                let digits = (fits & text.null.map("Not")).select(text.tensor, graph.text("NaN"));
                ColumnValue::Number(digits.cast(ElementType::Double))
            }
            _ => return Err(self.unsupported()),
        })
    }

    fn unsupported(&self) -> Unsupported {
        let name = match self.op {
            Op::Less | Op::LessOrEqual | Op::Greater | Op::GreaterOrEqual => "the order of text",
            Op::Like | Op::StartsWith | Op::EndsWith => {
                "LIKE, STARTSWITH or ENDSWITH with a pattern that varies"
            }
            Op::Greatest | Op::Least => "GREATEST or LEAST of text",
            Op::TrimStart | Op::TrimEnd => "TRIM",
            Op::Substring => "SUBSTRING, LEFT or RIGHT",
            Op::Position => "INSTR, LOCATE or CONTAINS",
            Op::SplitPart => {
                "SPLIT_PART of a constant, or with a delimiter that varies or is empty"
            }
            Op::PadStart | Op::PadEnd => "LPAD or RPAD",
            Op::FormatDatetime | Op::ToText => "a datetime as text",
            Op::ParseDatetime | Op::ToDatetime => "text as a datetime",
            op => {
                return serde_json::to_string(&op)
                    .unwrap_or_default()
                    .replace(['"', '_'], "")
                    .to_uppercase();
            }
        };
        name.to_owned()
    }
}
