//! Turns syntax into typed nodes: finds the columns, checks the types and puts in the conversions.

mod aggregates;
mod call;
mod coerce;
mod dates;
mod functions;
mod names;
mod syntax;

use std::collections::BTreeMap;

use sqlparser::ast::Query;
use tablab_format::expr::{Expr, Node, Op, ROW_NUMBER, Signature, Type};
use tablab_format::note::{InputError, Note};
use tablab_format::schema::ColumnType;
use tablab_table::{Column, Table};

pub use functions::function_names;

use crate::aggregate::Aggregate;
use crate::eval::dependencies;
use crate::parse::{Span, SqlText, error_at, join};

/// Resolves one expression that sees a row at a time, as a filter or a derived column does.
pub fn resolve(table: &Table, sql: &str) -> Result<(Expr, Vec<Note>), InputError> {
    let sql = SqlText::new(sql)?;
    let mut binder = Binder::new(&sql, table, "data", None);
    let root = binder.bind(&sql.expression(table.names())?)?;
    let kept = dependencies(&binder.nodes, root.node, |_| false);
    let renumber = |at: &usize| match &binder.nodes[*at] {
        Node::Call(op, args) => Node::Call(
            *op,
            args.iter()
                .filter_map(|arg| kept.binary_search(arg).ok())
                .collect(),
        ),
        leaf => leaf.clone(),
    };
    Ok((
        Expr {
            nodes: kept.iter().map(renumber).collect(),
        },
        binder.notes,
    ))
}

/// An expression that has been bound.
#[derive(Clone, Copy)]
pub(crate) struct BoundExpr {
    pub node: usize,
    pub span: Span,
    /// It reads no column.
    pub is_constant: bool,
    /// The place of text in double quotes that it is, which may have been meant for a column.
    pub quoted: Span,
}

/// Where an expression stands, which decides what it may hold and what its names mean first.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Clause {
    Step,
    Where,
    Select,
    GroupBy,
    Having,
    OrderBy,
    Aggregate,
}

type Subqueries<'a> = &'a dyn Fn(&Query) -> Result<Table, InputError>;

pub(crate) struct Binder<'a> {
    pub sql: &'a SqlText,
    table: &'a Table,
    table_name: &'a str,
    subqueries: Option<Subqueries<'a>>,
    pub clause: Clause,
    /// Equal nodes are stored once, so that equal expressions have the same position.
    pub nodes: Vec<Node>,
    pub types: Vec<Type>,
    known: BTreeMap<String, usize>,
    /// The table's column, and the first place that it is named, for each node that reads one.
    pub columns: BTreeMap<usize, (usize, Span)>,
    /// The node of `ROW_NUMBER()`, if it is used.
    pub row_number: Option<usize>,
    pub aggregates: BTreeMap<usize, Aggregate>,
    pub aliases: Vec<(String, BoundExpr)>,
    pub keys: Vec<usize>,
    pub notes: Vec<Note>,
}

impl<'a> Binder<'a> {
    pub fn new(
        sql: &'a SqlText,
        table: &'a Table,
        table_name: &'a str,
        subqueries: Option<Subqueries<'a>>,
    ) -> Self {
        Self {
            sql,
            table,
            table_name,
            subqueries,
            clause: Clause::Step,
            nodes: Vec::new(),
            types: Vec::new(),
            known: BTreeMap::new(),
            columns: BTreeMap::new(),
            row_number: None,
            aggregates: BTreeMap::new(),
            aliases: Vec::new(),
            keys: Vec::new(),
            notes: Vec::new(),
        }
    }

    /// `identity` tells the node from all others.
    fn intern(&mut self, identity: String, node: Node, data_type: Type) -> usize {
        *self.known.entry(identity).or_insert_with(|| {
            self.nodes.push(node);
            self.types.push(data_type);
            self.nodes.len() - 1
        })
    }

    fn leaf(&mut self, node: Node, span: Span) -> BoundExpr {
        let data_type = node.type_after(&[]).unwrap_or(Type::Number);
        let is_constant = !matches!(node, Node::Column { .. });
        BoundExpr {
            node: self.intern(format!("{node:?}"), node, data_type),
            span,
            is_constant,
            quoted: None,
        }
    }

    fn number(&mut self, value: f64) -> BoundExpr {
        self.leaf(Node::Number(value), None)
    }

    fn text(&mut self, text: &str) -> BoundExpr {
        self.leaf(Node::Text(text.to_owned()), None)
    }

    fn null(&mut self, data_type: Type) -> BoundExpr {
        self.leaf(Node::Null(data_type), None)
    }

    pub fn column(&mut self, at: usize, span: Span) -> BoundExpr {
        let node = Node::Column {
            name: self.table.names()[at].clone(),
            kind: self.table.columns()[at].kind(),
        };
        let bound = self.leaf(node, span);
        self.columns.entry(bound.node).or_insert((at, span));
        bound
    }

    /// A row's place in the table that the expression reads, from 1.
    fn row_number(&mut self, span: Span) -> BoundExpr {
        let node = Node::Column {
            name: ROW_NUMBER.to_owned(),
            kind: ColumnType::Number,
        };
        let bound = self.leaf(node, span);
        self.row_number = Some(bound.node);
        bound
    }

    pub fn type_of(&self, bound: BoundExpr) -> Type {
        self.types[bound.node]
    }

    fn is_null(&self, bound: BoundExpr) -> bool {
        matches!(self.nodes[bound.node], Node::Null(_))
    }

    fn literal_text(&self, bound: BoundExpr) -> Option<&str> {
        match &self.nodes[bound.node] {
            Node::Text(text) => Some(text),
            _ => None,
        }
    }

    /// The table's column, if the expression is nothing more.
    fn bare_column(&self, bound: BoundExpr) -> Option<(&'a str, &'a Column)> {
        self.columns
            .get(&bound.node)
            .map(|&(at, _)| (self.table.names()[at].as_str(), &self.table.columns()[at]))
    }

    /// Applies an operation, converting the arguments to the types that it takes.
    fn call(&mut self, op: Op, args: &[BoundExpr]) -> Result<BoundExpr, InputError> {
        let mut args = args.to_vec();
        let is_constant = args.iter().all(|arg| arg.is_constant);
        let is_test = matches!(op, Op::In | Op::IsNull | Op::Like)
            || op.result(&[Type::Text; 2]) == Some(Type::Boolean);
        if is_constant && is_test {
            args.iter().try_for_each(|&arg| self.forbid_quoted(arg))?;
        }
        match (op, op.signature()) {
            (_, Signature::Fixed(takes, _)) => {
                for (arg, &to) in args.iter_mut().zip(takes) {
                    *arg = self.coerce(*arg, to)?;
                }
            }
            (
                Op::IsNull
                | Op::ToNumber
                | Op::ToText
                | Op::ToBoolean
                | Op::ToDatetime
                | Op::Case
                | Op::ConcatWs,
                _,
            ) => {}
            _ => self.unify(&mut args, is_test)?,
        }
        let span = args.iter().fold(None, |span, arg| join(span, arg.span));
        let node = Node::Call(op, args.iter().map(|arg| arg.node).collect());
        let data_type = node
            .type_after(&self.types)
            .ok_or_else(|| error_at("These values cannot be used together in this way.", span))?;
        Ok(BoundExpr {
            node: self.intern(format!("{node:?}"), node, data_type),
            span,
            is_constant,
            quoted: None,
        })
    }

    /// Applies an operation whose second argument is a constant.
    fn call_with(
        &mut self,
        op: Op,
        first: BoundExpr,
        second: f64,
    ) -> Result<BoundExpr, InputError> {
        let second = self.number(second);
        self.call(op, &[first, second])
    }

    fn negated_if(&mut self, negated: bool, bound: BoundExpr) -> Result<BoundExpr, InputError> {
        if negated {
            self.call(Op::Not, &[bound])
        } else {
            Ok(bound)
        }
    }

    fn case(
        &mut self,
        conditions: &[BoundExpr],
        mut results: Vec<BoundExpr>,
    ) -> Result<BoundExpr, InputError> {
        self.unify(&mut results, false)?;
        let mut args = Vec::new();
        for (&condition, &result) in conditions.iter().zip(&results) {
            args.extend([self.coerce(condition, Type::Boolean)?, result]);
        }
        args.push(match results.get(conditions.len()) {
            Some(&otherwise) => otherwise,
            None => self.null(
                results
                    .first()
                    .map_or(Type::Number, |&result| self.type_of(result)),
            ),
        });
        self.call(Op::Case, &args)
    }

    fn note(&mut self, note: Note) {
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }
}
