//! Carries out a plan: filter, group, filter the groups, drop repeats, sort, cut, and compute the
//! outputs.

use std::collections::BTreeMap;

use tablab_format::note::InputError;
use tablab_table::{Column, Groups, SortKey, Table, limits};

use super::aggregate;
use super::plan::SelectPlan;
use crate::bind::{Binder, BoundExpr};
use crate::eval::{
    booleans_to_text, check_text_bytes, compute, dependencies, row_numbers, to_mask,
};

/// Rows, with the values of the nodes from which the rest can be computed.
struct Relation<'a> {
    binder: &'a Binder<'a>,
    inputs: BTreeMap<usize, Column>,
    rows: usize,
}

impl Relation<'_> {
    fn compute(&self, node: usize) -> Result<Column, InputError> {
        compute(
            &self.binder.nodes,
            &self.binder.types,
            node,
            &self.inputs,
            self.rows,
        )
    }

    fn compute_all(&self, nodes: impl Iterator<Item = usize>) -> Result<Vec<Column>, InputError> {
        let nodes: Vec<usize> = nodes.collect();
        if nodes.len() as u64 * self.rows as u64 > limits::CELLS {
            return Err(InputError::new(format!(
                "The result has more cells than the limit of {}.",
                limits::CELLS
            )));
        }
        let mut columns = Vec::new();
        let mut text_bytes = 0;
        for node in nodes {
            let column = self.compute(node)?;
            if !self.inputs.contains_key(&node) {
                text_bytes += column
                    .levels()
                    .iter()
                    .map(|level| level.len())
                    .sum::<usize>();
                check_text_bytes(text_bytes)?;
            }
            columns.push(column);
        }
        Ok(columns)
    }

    fn take(&mut self, rows: &[u32]) {
        self.inputs
            .values_mut()
            .for_each(|column| *column = column.take(rows));
        self.rows = rows.len();
    }

    /// Keeps the rows where the condition holds, and only the inputs that `later` nodes need.
    fn filter(&mut self, condition: Option<BoundExpr>, later: &[usize]) -> Result<(), InputError> {
        let Some(condition) = condition else {
            return Ok(());
        };
        let keep = to_mask(&self.compute(condition.node)?);
        let is_given = |at: usize| self.inputs.contains_key(&at);
        let dependencies = later
            .iter()
            .flat_map(|&node| dependencies(&self.binder.nodes, node, is_given));
        self.inputs = dependencies
            .filter_map(|at| Some((at, self.inputs.get(&at)?.clone())))
            .collect();
        self.take(
            &keep
                .values()
                .set_indices()
                .map(|row| row as u32)
                .collect::<Vec<_>>(),
        );
        Ok(())
    }

    fn group(&mut self) -> Result<(), InputError> {
        let keys = self.compute_all(self.binder.keys.iter().copied())?;
        let groups = Groups::new(&keys, self.rows);
        // Without keys there is one group, even of no rows.
        let count = if keys.is_empty() {
            1
        } else {
            groups.first_rows.len()
        };
        let group_rows = aggregate::GroupRows::new(&groups.of_row, count);
        let mut inputs: BTreeMap<usize, Column> = self
            .binder
            .keys
            .iter()
            .copied()
            .zip(keys.iter().map(|key| key.take(&groups.first_rows)))
            .collect();
        for (&node, aggregate) in &self.binder.aggregates {
            let args = self.compute_all(aggregate.args.iter().copied())?;
            let filter = aggregate
                .filter
                .map(|filter| self.compute(filter))
                .transpose()?;
            inputs.insert(
                node,
                aggregate::compute(aggregate, &args, filter.as_ref(), &groups, &group_rows),
            );
        }
        self.inputs = inputs;
        self.rows = count;
        Ok(())
    }
}

pub(super) fn run(plan: &SelectPlan, binder: &Binder, table: &Table) -> Result<Table, InputError> {
    let row_numbers = binder.row_number.map(|node| (node, row_numbers(table)));
    let columns = binder
        .columns
        .iter()
        .map(|(&node, &(at, _))| (node, table.columns()[at].clone()));
    let inputs = row_numbers.into_iter().chain(columns).collect();
    let mut relation = Relation {
        binder,
        inputs,
        rows: table.rows(),
    };
    let results: Vec<usize> = plan.results().map(|bound| bound.node).collect();
    if plan.grouped {
        let aggregated = binder
            .aggregates
            .values()
            .flat_map(|aggregate| aggregate.args.iter().chain(&aggregate.filter));
        relation.filter(
            plan.filter,
            &aggregated.chain(&binder.keys).copied().collect::<Vec<_>>(),
        )?;
        relation.group()?;
        relation.filter(plan.having, &results)?;
    } else {
        relation.filter(plan.filter, &results)?;
    }
    let outputs = || plan.outputs.iter().map(|(_, bound)| bound.node);
    if plan.distinct {
        let first_rows = Groups::new(&relation.compute_all(outputs())?, relation.rows).first_rows;
        relation.take(&first_rows);
    }
    let end = plan.limit.map_or(relation.rows, |limit| {
        plan.offset.saturating_add(limit).min(relation.rows)
    });
    let kept = plan.offset.min(end)..end;
    if !plan.order.is_empty() {
        let columns = relation.compute_all(plan.order.iter().map(|order| order.by.node))?;
        let keys = plan
            .order
            .iter()
            .enumerate()
            .map(|(column, order)| SortKey {
                column,
                descending: order.descending,
                nulls_first: order.nulls_first,
            });
        let sortable = Table::new((0..).map(|at: usize| at.to_string()).zip(columns).collect())
            .map_err(InputError::new)?;
        relation.take(&sortable.sorted_rows(&keys.collect::<Vec<_>>())[kept]);
    } else if kept.len() < relation.rows {
        relation.take(&kept.map(|row| row as u32).collect::<Vec<_>>());
    }
    let columns = plan.outputs.iter().zip(relation.compute_all(outputs())?);
    Table::new(
        columns
            .map(|((name, bound), column)| {
                (
                    name.clone(),
                    booleans_to_text(column, binder.type_of(*bound)),
                )
            })
            .collect(),
    )
    .map_err(InputError::new)
}
