//! Evaluates expressions a column at a time, in slices of rows that stay in the cache and bound the
//! memory.

mod cast;
mod dates;
mod logic;
mod maths;
pub(crate) mod pattern;
mod text;
mod vector;

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use tablab_format::expr::{Expr, Node, Op, ROW_NUMBER, Signature, Type};
use tablab_format::note::InputError;
use tablab_format::suggest::hint;
use tablab_table::{BooleanArray, Column, Table};

pub(crate) use cast::{text_to_boolean, text_to_number};
pub(crate) use vector::check_text_bytes;
use vector::{Dictionary, Vector};

const SLICE_ROWS: usize = 4096;

/// A boolean comes out as a category of `true` and `false`.
pub fn evaluate(table: &Table, expr: &Expr) -> Result<Column, InputError> {
    let (column, data_type) = run(table, expr)?;
    Ok(booleans_to_text(column, data_type))
}

/// Where the expression is true. NULL counts as false.
pub fn condition(table: &Table, expr: &Expr) -> Result<BooleanArray, InputError> {
    match run(table, expr)? {
        (column, Type::Boolean) => Ok(to_mask(&column)),
        // A column that was derived from a condition.
        (column, Type::Text) if is_boolean(&column) => {
            let truths: Vec<bool> = column
                .levels()
                .into_iter()
                .map(|level| text_to_boolean(level) == Some(true))
                .collect();
            let is_true = |row| {
                column
                    .code_at(row)
                    .is_some_and(|code| truths[code as usize])
            };
            Ok((0..column.len()).map(is_true).collect::<Vec<_>>().into())
        }
        _ => Err(InputError::new(
            "This is a value, not a condition that is true or false. Compare it with something, as \
             in `price > 0`.",
        )),
    }
}

fn run(table: &Table, expr: &Expr) -> Result<(Column, Type), InputError> {
    let types = expr
        .types()
        .ok_or_else(|| InputError::new("A stored expression is damaged. Train the model again."))?;
    let mut inputs = BTreeMap::new();
    for (at, node) in expr.nodes.iter().enumerate() {
        let Node::Column { name, kind } = node else {
            continue;
        };
        if name == ROW_NUMBER && table.find(name).is_none() {
            inputs.insert(at, row_numbers(table));
            continue;
        }
        let column = &table.columns()[table.find(name).ok_or_else(|| {
            InputError::new(format!(
                "There is no column `{name}`. {}",
                hint(name, table.names().iter().map(String::as_str))
            ))
        })?];
        if column.kind() != *kind {
            return Err(InputError::new(format!(
                "Column `{name}` is a {} here, but must be a {}.",
                column.kind().name(),
                kind.name()
            )));
        }
        inputs.insert(at, column.clone());
    }
    let root = types.len() - 1;
    Ok((
        compute(&expr.nodes, &types, root, &inputs, table.rows())?,
        types[root],
    ))
}

pub(crate) fn row_numbers(table: &Table) -> Column {
    Column::from_numbers((1..=table.rows()).map(|row| Some(row as f64)))
}

pub(crate) fn is_boolean(column: &Column) -> bool {
    column
        .levels()
        .iter()
        .all(|level| level.eq_ignore_ascii_case("true") || level.eq_ignore_ascii_case("false"))
}

/// Turns booleans, which are computed as 0 and 1, into words.
pub(crate) fn booleans_to_text(column: Column, data_type: Type) -> Column {
    if data_type != Type::Boolean {
        return column;
    }
    let codes: Vec<u32> = (0..column.len())
        .map(|row| column.number_at(row).map_or(2, |value| value as u32))
        .collect();
    Column::from_texts([Some("false"), Some("true")]).take(&codes)
}

pub(crate) fn to_mask(booleans: &Column) -> BooleanArray {
    match booleans {
        Column::Number(array) if booleans.null_count() == 0 => {
            BooleanArray::from_unary(array, |value| value == 1.0)
        }
        _ => (0..booleans.len())
            .map(|row| booleans.number_at(row) == Some(1.0))
            .collect::<Vec<_>>()
            .into(),
    }
}

/// The nodes that `root` needs, in order, going no further down than those that are `given`.
pub(crate) fn dependencies(
    nodes: &[Node],
    root: usize,
    given: impl Fn(usize) -> bool,
) -> Vec<usize> {
    let mut found = BTreeSet::new();
    let mut open = vec![root];
    while let Some(at) = open.pop() {
        if found.insert(at) && !given(at) {
            open.extend(nodes[at].args());
        }
    }
    found.into_iter().collect()
}

/// Computes one of a valid list of nodes. `inputs` hold the values of its columns, and of any other
/// nodes.
///
/// The nodes run as a program over [`SLICE_ROWS`] rows at a time. Each operation is one tight loop,
/// and an intermediate vector is freed at its last use, so memory does not grow with the expression
/// times the rows.
pub(crate) fn compute(
    nodes: &[Node],
    types: &[Type],
    root: usize,
    inputs: &BTreeMap<usize, Column>,
    rows: usize,
) -> Result<Column, InputError> {
    if let Some(column) = inputs.get(&root) {
        return Ok(column.clone());
    }
    let mut program = Program::new(nodes, types, root, inputs);
    let slices = (0..rows)
        .step_by(SLICE_ROWS)
        .map(|start| start..rows.min(start + SLICE_ROWS));
    let mut numbers = Vec::new();
    let mut datetimes = Vec::new();
    let mut texts = Vec::new();
    for slice in slices {
        let count = slice.len();
        match program.run(slice)? {
            Vector::Numbers(values) if values.len() == count => numbers.extend(values),
            Vector::Numbers(values) => {
                numbers.extend((0..count).map(|row| vector::at(&values, row)))
            }
            Vector::Datetimes(values) => {
                datetimes.extend((0..count).map(|row| vector::at(&values, row)))
            }
            text => {
                program.text_bytes += text.own_bytes();
                texts.push((text, count));
            }
        }
    }
    Ok(match types[root] {
        Type::Number | Type::Boolean => Column::from_numbers(numbers.into_iter().map(Some)),
        Type::Datetime => Column::from_datetimes(datetimes.into_iter().map(Some)),
        Type::Text => Column::from_texts(
            texts
                .iter()
                .flat_map(|(text, count)| (0..*count).map(|row| text.text(row))),
        ),
    })
}

struct Instruction<'a> {
    node: &'a Node,
    input: Option<(&'a Column, Rc<Dictionary>)>,
    /// Positions among the steps.
    args: Vec<usize>,
    first_type: Type,
    last_use: usize,
    /// A constant is computed for the first slice and kept.
    is_constant: bool,
}

struct Program<'a> {
    instructions: Vec<Instruction<'a>>,
    values: Vec<Option<Vector>>,
    /// The text in the results of earlier slices.
    text_bytes: usize,
}

impl<'a> Program<'a> {
    fn new(
        nodes: &'a [Node],
        types: &[Type],
        root: usize,
        inputs: &'a BTreeMap<usize, Column>,
    ) -> Self {
        let order = dependencies(nodes, root, |at| inputs.contains_key(&at));
        let mut instructions: Vec<Instruction> = Vec::new();
        for (position, &at) in order.iter().enumerate() {
            let node = &nodes[at];
            let input = inputs
                .get(&at)
                .map(|column| (column, Vector::levels_of(column)));
            let own_args = if input.is_some() { &[] } else { node.args() };
            let args: Vec<usize> = own_args
                .iter()
                .filter_map(|arg| order.binary_search(arg).ok())
                .collect();
            args.iter()
                .for_each(|&arg| instructions[arg].last_use = position);
            let is_constant =
                input.is_none() && args.iter().all(|&arg| instructions[arg].is_constant);
            let first_type = types[*own_args.first().unwrap_or(&at)];
            instructions.push(Instruction {
                node,
                input,
                args,
                first_type,
                last_use: usize::MAX,
                is_constant,
            });
        }
        Self {
            values: vec![None; instructions.len()],
            instructions,
            text_bytes: 0,
        }
    }

    fn run(&mut self, rows: std::ops::Range<usize>) -> Result<Vector, InputError> {
        let mut text_bytes = self.text_bytes;
        for (position, instruction) in self.instructions.iter().enumerate() {
            if instruction.is_constant && self.values[position].is_some() {
                continue;
            }
            let value = match (&instruction.input, instruction.node) {
                (Some((column, levels)), _) => Vector::slice(column, levels, rows.clone()),
                (_, Node::Call(op, _)) => {
                    let args: Vec<&Vector> = instruction
                        .args
                        .iter()
                        .filter_map(|&arg| self.values[arg].as_ref())
                        .collect();
                    call(*op, &args, instruction.first_type)?
                }
                (_, Node::Number(value)) => Vector::numbers(1, |_| Some(*value)),
                (_, Node::Boolean(value)) => Vector::booleans(1, |_| Some(*value)),
                (_, Node::Datetime(micros)) => Vector::datetimes(1, |_| Some(*micros)),
                (_, Node::Text(text)) => Vector::texts(1, &|_, out| text::push_bounded(out, text))?,
                (_, Node::Null(_) | Node::Column { .. }) => Vector::null(instruction.first_type),
            };
            text_bytes += value.own_bytes();
            check_text_bytes(text_bytes)?;
            self.values[position] = Some(value);
            for &arg in instruction.args.iter().filter(|&&arg| {
                self.instructions[arg].last_use == position && !self.instructions[arg].is_constant
            }) {
                text_bytes = text_bytes
                    .saturating_sub(self.values[arg].take().map_or(0, |value| value.own_bytes()));
            }
        }
        let result = self.values.last_mut().zip(self.instructions.last());
        let result = result.and_then(|(value, instruction)| {
            if instruction.is_constant {
                value.clone()
            } else {
                value.take()
            }
        });
        Ok(result.unwrap_or(Vector::null(Type::Number)))
    }
}

/// Where only one text varies, applies the operation to its dictionary and takes the results by
/// code, so a string function costs once for each level and not for each row.
fn call(op: Op, args: &[&Vector], first_type: Type) -> Result<Vector, InputError> {
    let mut varying = (0..args.len()).filter(|&at| args[at].len() > 1);
    if let (Some(at), None) = (varying.next(), varying.next())
        && let Some((levels, codes)) = args[at].by_level()
    {
        let mut args = args.to_vec();
        args[at] = &levels;
        return Ok(apply(op, &args, first_type)?.take(codes));
    }
    apply(op, args, first_type)
}

fn apply(op: Op, args: &[&Vector], first_type: Type) -> Result<Vector, InputError> {
    let rows = args.iter().map(|arg| arg.len()).max().unwrap_or(1);
    match (op, op.signature()) {
        (Op::ToNumber | Op::ToText | Op::ToBoolean | Op::ToDatetime, _) => {
            cast::apply(op, args[0], first_type)
        }
        (Op::MakeDate | Op::ParseDatetime, _) | (_, Signature::Fixed([Type::Datetime, ..], _)) => {
            dates::apply(op, args, rows)
        }
        (Op::ConcatWs, _) | (_, Signature::Fixed([Type::Text, ..], _)) => {
            text::apply(op, args, rows)
        }
        (_, Signature::Fixed([Type::Number, ..], _)) => Ok(maths::apply(op, args, rows)),
        _ => logic::apply(op, args, rows),
    }
}
