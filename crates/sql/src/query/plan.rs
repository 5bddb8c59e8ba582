//! Binds the clauses of one SELECT, and checks that they fit together.

use std::collections::BTreeSet;

use sqlparser::ast::{
    self, Expr, GroupByExpr, LimitClause, OrderBy, OrderByKind, OrderByOptions, OrderBySort,
    Select, SelectItem, SelectItemQualifiedWildcardKind, Value, WildcardAdditionalOptions,
};
use tablab_format::expr::{Node, Type};
use tablab_format::note::InputError;
use tablab_table::Table;

use crate::bind::{Binder, BoundExpr, Clause};
use crate::eval::dependencies;
use crate::parse::{Span, error_at, unsupported};

pub(super) struct SortExpr {
    pub by: BoundExpr,
    pub descending: bool,
    pub nulls_first: bool,
}

#[derive(Default)]
pub(super) struct SelectPlan {
    pub outputs: Vec<(String, BoundExpr)>,
    pub filter: Option<BoundExpr>,
    /// Whether rows are aggregated, by the binder's keys or else all together.
    pub grouped: bool,
    pub having: Option<BoundExpr>,
    pub distinct: bool,
    pub order: Vec<SortExpr>,
    pub offset: usize,
    pub limit: Option<usize>,
}

impl SelectPlan {
    /// Without a `select`, every column is given.
    pub fn new(
        binder: &mut Binder,
        from: (&str, &Table),
        select: Option<&Select>,
        order: Option<&OrderBy>,
        limit: Option<&LimitClause>,
    ) -> Result<Self, InputError> {
        let mut plan = Self::default();
        match select {
            Some(select) => plan.bind_select(binder, from, select)?,
            None => plan.add_columns(binder, from.1, &[], None),
        }
        if let Some(order) = order {
            plan.bind_order(binder, order)?;
        }
        match limit {
            Some(LimitClause::LimitOffset {
                limit,
                offset,
                limit_by,
            }) if limit_by.is_empty() => {
                plan.limit = limit
                    .as_ref()
                    .map(|limit| count(binder, limit, "LIMIT"))
                    .transpose()?;
                plan.offset = offset
                    .as_ref()
                    .map_or(Ok(0), |offset| count(binder, &offset.value, "OFFSET"))?;
            }
            Some(_) => {
                return Err(unsupported(
                    "this form of `LIMIT`; write `LIMIT 10 OFFSET 20`",
                    binder.sql.find("limit"),
                ));
            }
            None => {}
        }
        plan.grouped |= !binder.aggregates.is_empty() || !binder.keys.is_empty();
        plan.check(binder)?;
        plan.make_names_unique();
        Ok(plan)
    }

    /// Everything that is computed after the grouping.
    pub fn results(&self) -> impl Iterator<Item = BoundExpr> {
        self.outputs
            .iter()
            .map(|(_, bound)| *bound)
            .chain(self.having)
            .chain(self.order.iter().map(|order| order.by))
    }

    fn bind_select(
        &mut self,
        binder: &mut Binder,
        (name, table): (&str, &Table),
        select: &Select,
    ) -> Result<(), InputError> {
        binder.clause = Clause::Select;
        let spans = binder.sql.items_after(select.select_token.0.span);
        for (item, span) in select
            .projection
            .iter()
            .zip(spans.into_iter().chain(std::iter::repeat(None)))
        {
            match item {
                SelectItem::ExprWithAlias { expr, alias } => {
                    let bound = binder.bind(expr)?;
                    binder.aliases.push((alias.value.clone(), bound));
                    self.outputs.push((alias.value.clone(), bound));
                }
                SelectItem::UnnamedExpr(expr) => {
                    let bound = binder.bind(expr)?;
                    binder.forbid_quoted(bound)?;
                    let name = match (expr, &binder.nodes[bound.node]) {
                        (_, Node::Column { name, .. })
                            if binder.columns.contains_key(&bound.node) =>
                        {
                            name.clone()
                        }
                        (Expr::Identifier(alias), _) => alias.value.clone(),
                        _ => binder
                            .sql
                            .text(span)
                            .split_whitespace()
                            .collect::<Vec<_>>()
                            .join(" "),
                    };
                    self.outputs.push((name, bound));
                }
                SelectItem::Wildcard(options) => self.add_wildcard(binder, table, options, span)?,
                SelectItem::QualifiedWildcard(
                    SelectItemQualifiedWildcardKind::ObjectName(written),
                    options,
                ) if is_named(written, name) => {
                    self.add_wildcard(binder, table, options, span)?;
                }
                _ => {
                    return Err(error_at(
                        "This is not a column, an expression or `*` of the table after `FROM`.",
                        span,
                    ));
                }
            }
            if self.outputs.len() > tablab_table::limits::COLUMNS {
                return Err(error_at(
                    format!(
                        "The result has more columns than the limit of {}.",
                        tablab_table::limits::COLUMNS
                    ),
                    span,
                ));
            }
        }
        if self.outputs.is_empty() {
            return Err(error_at(
                "The query selects no columns. Try `SELECT * FROM data`.",
                binder.sql.span(select.select_token.0.span),
            ));
        }
        self.distinct = select.distinct == Some(ast::Distinct::Distinct);
        self.filter = condition(binder, Clause::Where, select.selection.as_ref())?;
        binder.clause = Clause::GroupBy;
        let keys: Vec<BoundExpr> = match &select.group_by {
            GroupByExpr::All(modifiers) if modifiers.is_empty() => self
                .outputs
                .iter()
                .map(|(_, bound)| *bound)
                .filter(|&bound| !bound.is_constant && !binder.has_aggregates(bound))
                .collect(),
            GroupByExpr::Expressions(exprs, modifiers) if modifiers.is_empty() => exprs
                .iter()
                .map(|expr| self.key(binder, expr))
                .collect::<Result<_, _>>()?,
            _ => {
                return Err(unsupported(
                    "`ROLLUP`, `CUBE` and `GROUPING SETS`",
                    binder.sql.find("group"),
                ));
            }
        };
        keys.iter()
            .try_for_each(|&key| binder.forbid_aggregates(key))?;
        binder.keys = keys.iter().map(|key| key.node).collect();
        self.having = condition(binder, Clause::Having, select.having.as_ref())?;
        self.grouped = self.having.is_some();
        Ok(())
    }

    fn add_wildcard(
        &mut self,
        binder: &mut Binder,
        table: &Table,
        options: &WildcardAdditionalOptions,
        span: Span,
    ) -> Result<(), InputError> {
        let names = options.opt_except.iter().flat_map(|except| {
            [&except.first_element]
                .into_iter()
                .chain(&except.additional_elements)
        });
        let mut excepted = Vec::new();
        for name in names {
            let bound = binder.bind(&Expr::Identifier(name.clone()))?;
            binder.forbid_quoted(bound)?;
            excepted.extend(binder.columns.get(&bound.node).map(|&(at, _)| at));
        }
        self.add_columns(binder, table, &excepted, span);
        Ok(())
    }

    fn add_columns(&mut self, binder: &mut Binder, table: &Table, excepted: &[usize], span: Span) {
        let kept = table
            .names()
            .iter()
            .enumerate()
            .filter(|(at, _)| !excepted.contains(at));
        self.outputs
            .extend(kept.map(|(at, name)| (name.clone(), binder.column(at, span))));
    }

    /// A key to group or order by: an expression, an alias, or a position among the outputs.
    fn key(&self, binder: &mut Binder, expr: &Expr) -> Result<BoundExpr, InputError> {
        let bound = binder.bind(expr)?;
        match expr {
            Expr::Value(ast::ValueWithSpan {
                value: Value::Number(digits, _),
                ..
            }) => {
                let output = digits
                    .parse::<usize>()
                    .ok()
                    .and_then(|position| self.outputs.get(position.checked_sub(1)?));
                let message = || {
                    format!(
                        "A position must be from 1 to {}, the number of selected columns.",
                        self.outputs.len()
                    )
                };
                output
                    .map(|&(_, output)| BoundExpr {
                        span: bound.span,
                        ..output
                    })
                    .ok_or_else(|| error_at(message(), bound.span))
            }
            Expr::Value(ast::ValueWithSpan {
                value: Value::SingleQuotedString(_),
                ..
            }) => Err(error_at(
                "Single quotes make text, which is the same in every row. Put a column's name in \
                 backticks.",
                bound.span,
            )),
            _ if bound.quoted == bound.span => binder.forbid_quoted(bound).map(|()| bound),
            _ => Ok(bound),
        }
    }

    fn bind_order(&mut self, binder: &mut Binder, order: &OrderBy) -> Result<(), InputError> {
        binder.clause = Clause::OrderBy;
        let refused = unsupported("this form of `ORDER BY`", binder.sql.find("order"));
        let (OrderByKind::Expressions(keys), None) = (&order.kind, &order.interpolate) else {
            return Err(refused);
        };
        for key in keys {
            let OrderByOptions {
                sort: None | Some(OrderBySort::Asc | OrderBySort::Desc),
                nulls_first,
            } = key.options
            else {
                return Err(refused);
            };
            let descending = matches!(key.options.sort, Some(OrderBySort::Desc));
            self.order.push(SortExpr {
                by: self.key(binder, &key.expr)?,
                descending,
                nulls_first: nulls_first.unwrap_or(!descending),
            });
        }
        Ok(())
    }

    fn check(&self, binder: &Binder) -> Result<(), InputError> {
        // The first column or aggregate that an expression needs besides the nodes that are given.
        let ungrouped = |bound: BoundExpr, given: &BTreeSet<usize>| {
            let dependencies = dependencies(&binder.nodes, bound.node, |at| given.contains(&at));
            dependencies
                .into_iter()
                .find(|at| !given.contains(at) && matches!(binder.nodes[*at], Node::Column { .. }))
        };
        let given = binder
            .keys
            .iter()
            .chain(binder.aggregates.keys())
            .copied()
            .collect();
        if let Some((at, bound)) = self
            .results()
            .filter(|_| self.grouped)
            .find_map(|bound| Some((ungrouped(bound, &given)?, bound)))
            && let Node::Column { name, .. } = &binder.nodes[at]
        {
            let message = format!(
                "`{name}` has many values in a group. Add it to GROUP BY, or put it in an \
                 aggregate such as `MAX({name})`."
            );
            return Err(error_at(message, bound.span));
        }
        let selected = self.outputs.iter().map(|(_, bound)| bound.node).collect();
        match self
            .order
            .iter()
            .find(|order| self.distinct && ungrouped(order.by, &selected).is_some())
        {
            Some(order) => Err(error_at(
                "With DISTINCT, ORDER BY can use only what is selected.",
                order.by.span,
            )),
            None => Ok(()),
        }
    }

    fn make_names_unique(&mut self) {
        let mut taken = BTreeSet::new();
        for (position, (name, _)) in (1..).zip(&mut self.outputs) {
            while !taken.insert(name.clone()) {
                *name = format!("{name}_{position}");
            }
        }
    }
}

fn condition(
    binder: &mut Binder,
    clause: Clause,
    expr: Option<&Expr>,
) -> Result<Option<BoundExpr>, InputError> {
    binder.clause = clause;
    expr.map(|expr| {
        binder
            .bind(expr)
            .and_then(|bound| binder.coerce(bound, Type::Boolean))
    })
    .transpose()
}

fn count(binder: &mut Binder, expr: &Expr, clause: &str) -> Result<usize, InputError> {
    let bound = binder.bind(expr)?;
    match binder.nodes[bound.node] {
        Node::Number(count) if count >= 0.0 && count.fract() == 0.0 => Ok(count as usize),
        _ => Err(error_at(
            format!("`{clause}` needs a whole number that is not negative."),
            bound.span,
        )),
    }
}

fn is_named(written: &ast::ObjectName, name: &str) -> bool {
    let [part] = &written.0[..] else { return false };
    part.as_ident()
        .is_some_and(|part| part.value.eq_ignore_ascii_case(name))
}
