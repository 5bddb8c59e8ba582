//! A stored expression as pandas code on the frame `data`, or as Spark SQL.

use tablab_format::expr::{Expr, Node, Op, ROW_NUMBER, Type};
use tablab_format::note::InputError;
use tablab_table::{format_datetime, format_number};

use super::python::quoted;
use super::templates;
use crate::limits::{STEP_BYTES, STEP_DEPTH};

#[derive(Clone, Copy, PartialEq)]
pub enum ScriptDialect {
    Pandas,
    Spark,
}

#[derive(Clone)]
struct Code {
    text: String,
    /// The operator at its top, if it needs brackets beside another.
    top: Option<Op>,
    depth: usize,
    /// In pandas, one value and not a column.
    is_scalar: bool,
}

/// The expression's code, converted to the type that `wanted` gives for its own.
pub fn write(
    expr: &Expr,
    dialect: ScriptDialect,
    wanted: impl Fn(Type) -> Option<Op>,
) -> Result<String, InputError> {
    let damaged = || InputError::new("A stored expression is damaged. Train the model again.");
    let mut expr = expr.clone();
    let own = expr
        .types()
        .and_then(|mut types| types.pop())
        .ok_or_else(damaged)?;
    expr.nodes
        .extend(wanted(own).map(|op| Node::Call(op, vec![expr.nodes.len() - 1])));
    let types = expr.types().ok_or_else(damaged)?;
    let mut codes = Vec::<Code>::new();
    let mut bytes = 0;
    for (node, &of) in expr.nodes.iter().zip(&types) {
        let code = match node {
            Node::Call(op, args) => {
                bytes += args.iter().map(|&at| codes[at].text.len()).sum::<usize>();
                if bytes > 100 * STEP_BYTES {
                    return Err(too_long());
                }
                call(
                    *op,
                    args.iter().map(|&at| codes[at].clone()).collect(),
                    types[args[0]],
                    of,
                    dialect,
                )
            }
            _ => leaf(node, dialect),
        };
        if code.text.len() > STEP_BYTES || code.depth > STEP_DEPTH {
            return Err(too_long());
        }
        codes.push(code);
    }
    let (code, &of) = codes.pop().zip(types.last()).ok_or_else(damaged)?;
    Ok(as_column(code, of).text)
}

fn too_long() -> InputError {
    InputError::new(format!(
        "As code, a step is over the limit of {STEP_BYTES} characters or {STEP_DEPTH} levels of \
         nesting. Split it into several steps."
    ))
}

pub fn pandas_type(of: Type) -> &'static str {
    match of {
        Type::Number => "NUMBER",
        Type::Text => "TEXT",
        Type::Boolean => "BOOLEAN",
        Type::Datetime => "DATETIME",
    }
}

fn leaf(node: &Node, dialect: ScriptDialect) -> Code {
    let either = |pandas: String, spark: String| {
        if dialect == ScriptDialect::Pandas {
            pandas
        } else {
            spark
        }
    };
    let text = match node {
        Node::Column { name, .. } if name == ROW_NUMBER => {
            either("row_number(data)".to_owned(), format!("`{ROW_NUMBER}`"))
        }
        Node::Column { name, .. } => either(
            format!("data[{}]", quoted(name)),
            format!("`{}`", name.replace('`', "``")),
        ),
        Node::Number(value) => either(format_number(*value), format_number(*value) + "D"),
        Node::Text(text) => either(
            quoted(text),
            format!("'{}'", text.replace('\\', r"\\").replace('\'', r"\'")),
        ),
        Node::Boolean(true) => either("True".to_owned(), "TRUE".to_owned()),
        Node::Boolean(false) => either("False".to_owned(), "FALSE".to_owned()),
        Node::Datetime(micros) => {
            let text = format_datetime(*micros);
            either(
                format!("pd.Timestamp(\"{text}\")"),
                format!("TIMESTAMP '{text}'"),
            )
        }
        Node::Null(of) => {
            let spark = match of {
                Type::Number => "double",
                Type::Text => "string",
                Type::Boolean => "boolean",
                Type::Datetime => "timestamp",
            };
            either(column_of("None", *of), format!("{spark}(NULL)"))
        }
        Node::Call(..) => String::new(),
    };
    Code {
        text,
        top: None,
        depth: 0,
        is_scalar: dialect == ScriptDialect::Pandas && node.is_literal(),
    }
}

fn column_of(value: &str, of: Type) -> String {
    format!(
        "pd.Series({value}, index=data.index, dtype={})",
        pandas_type(of)
    )
}

fn as_column(code: Code, of: Type) -> Code {
    if code.is_scalar {
        Code {
            text: column_of(&code.text, of),
            is_scalar: false,
            ..code
        }
    } else {
        code
    }
}

fn call(op: Op, mut args: Vec<Code>, first_type: Type, of: Type, dialect: ScriptDialect) -> Code {
    let template = templates::of(op, first_type)[dialect as usize];
    // So that every result is a column, with pandas' rules for a missing value.
    if !template.starts_with("{0} ") || args.iter().all(|arg| arg.is_scalar) {
        args[0] = as_column(args[0].clone(), first_type);
    }
    let joined = |args: &[Code]| {
        args.iter()
            .map(|arg| arg.text.as_str())
            .collect::<Vec<_>>()
            .join(", ")
    };
    let chains = matches!(op, Op::Add | Op::Multiply | Op::And | Op::Or | Op::Concat)
        && args[0].top == Some(op);
    let mut text = String::new();
    let mut rest = template;
    while let Some((before, (hole, after))) = rest
        .split_once('{')
        .and_then(|(a, b)| Some((a, b.split_once('}')?)))
    {
        text += before;
        match (hole, hole.parse().ok().and_then(|at: usize| args.get(at))) {
            (_, Some(arg)) => {
                let stands_apart = (before.ends_with('(') || before.ends_with(", "))
                    && after.starts_with([')', ',']);
                let is_bare = arg.top.is_none() || stands_apart || (chains && hole == "0");
                text += &if is_bare {
                    arg.text.clone()
                } else {
                    format!("({})", arg.text)
                };
            }
            ("*", _) => text += &joined(&args),
            ("+", _) => text += &joined(&args[1..]),
            ("t", _) => text += pandas_type(of),
            _ => {
                args.chunks_exact(2).for_each(|pair| {
                    text += &format!("WHEN {} THEN {} ", pair[0].text, pair[1].text)
                });
                text += &format!("ELSE {}", joined(&args[args.len() - 1..]));
            }
        }
        rest = after;
    }
    text += rest;
    if dialect == ScriptDialect::Spark
        && matches!(op, Op::Power | Op::Exp | Op::Expm1 | Op::Sinh | Op::Cosh)
    {
        text = format!("nanvl(nullif(nullif({text}, double('inf')), double('-inf')), NULL)");
    }
    let depth = (0..)
        .zip(&args)
        .map(|(at, arg)| arg.depth + usize::from(!chains || at > 0))
        .max()
        .unwrap_or(0);
    Code {
        text,
        top: has_operator(template).then_some(op),
        depth,
        is_scalar: false,
    }
}

/// Whether a template has a space outside its brackets.
fn has_operator(template: &str) -> bool {
    let mut depth = 0;
    template.chars().any(|letter| {
        depth += i32::from(letter == '(') - i32::from(letter == ')');
        letter == ' ' && depth == 0
    })
}
