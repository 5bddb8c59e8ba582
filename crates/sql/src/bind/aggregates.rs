//! Binds calls of aggregates. Each becomes a node whose values the query supplies once it has the
//! groups.

use tablab_format::expr::{Node, Type};
use tablab_format::note::InputError;

use super::call::{FunctionCall, check_arity};
use super::{Binder, BoundExpr, Clause};
use crate::aggregate::{Aggregate, AggregateFunction};
use crate::eval::dependencies;
use crate::parse::{error_at, join};

pub(super) const FUNCTIONS: [(&str, AggregateFunction); 26] = {
    use AggregateFunction::*;
    [
        ("count", Count),
        ("count_if", CountIf),
        ("sum", Sum),
        ("avg", Mean),
        ("mean", Mean),
        ("min", Min),
        ("max", Max),
        ("mode", Mode),
        ("first", First),
        ("last", Last),
        ("bool_and", Every),
        ("bool_or", Any),
        ("stddev", StdDev(1)),
        ("std", StdDev(1)),
        ("stddev_samp", StdDev(1)),
        ("stddev_pop", StdDev(0)),
        ("variance", Variance(1)),
        ("var_samp", Variance(1)),
        ("var_pop", Variance(0)),
        ("covar_samp", Covariance(1)),
        ("covar_pop", Covariance(0)),
        ("corr", Correlation),
        ("median", Median),
        ("percentile", Percentile),
        ("percentile_approx", PercentileValue),
        ("approx_percentile", PercentileValue),
    ]
};

impl Binder<'_> {
    pub(super) fn aggregate(
        &mut self,
        function: AggregateFunction,
        call: &FunctionCall,
    ) -> Result<BoundExpr, InputError> {
        use AggregateFunction::*;
        let name = call.name.to_uppercase();
        let misplaced = match self.clause {
            Clause::Step => {
                "but a step sees one row at a time, so that nothing is learnt from the test rows. \
                 Work the number out with a query, and type it in"
            }
            Clause::Where => {
                "so it cannot stand in WHERE. Use HAVING, or a subquery such as `(SELECT AVG(x) \
                 FROM data)`"
            }
            Clause::GroupBy => "so it cannot stand in GROUP BY",
            Clause::Aggregate => "so it cannot stand inside another. Use a subquery in FROM",
            Clause::Select | Clause::Having | Clause::OrderBy => "",
        };
        if !misplaced.is_empty() {
            return Err(error_at(
                format!("`{name}` is an aggregate of many rows, {misplaced}."),
                call.span,
            ));
        }
        let (min_args, max_args) = match function {
            Count => (usize::from(!call.star), usize::MAX),
            Covariance(_) | Correlation | Percentile | PercentileValue => (2, 2),
            _ => (1, 1),
        };
        check_arity(&name, call.args.len(), min_args, max_args, call.span)?;
        let outer = std::mem::replace(&mut self.clause, Clause::Aggregate);
        let mut args = self.bind_all(call.args.iter().copied())?;
        let filter = self.bind_all(call.filter)?.pop();
        self.clause = outer;
        let filter = filter
            .map(|filter| self.coerce(filter, Type::Boolean))
            .transpose()?;
        args.iter().chain(&filter).try_for_each(|&arg| {
            self.forbid_quoted(arg)
                .and_then(|()| self.forbid_aggregates(arg))
        })?;

        let mut fraction = 0.5;
        if let Some(last) = args.pop_if(|_| matches!(function, Percentile | PercentileValue)) {
            fraction = match self.nodes[last.node] {
                Node::Number(fraction) if (0.0..=1.0).contains(&fraction) => fraction,
                _ => {
                    return Err(error_at(
                        format!(
                            "The second argument of `{name}` must be a number from 0 to 1, such as \
                             0.9."
                        ),
                        last.span,
                    ));
                }
            };
        }
        let own_type = args
            .first()
            .map_or(Type::Number, |&first| self.type_of(first));
        let (takes, gives) = match function {
            Count => (None, Type::Number),
            Min | Max | Mode | First | Last => (None, own_type),
            CountIf => (Some(Type::Boolean), Type::Number),
            Every | Any => (Some(Type::Boolean), Type::Boolean),
            _ => (Some(Type::Number), Type::Number),
        };
        for arg in &mut args {
            *arg = takes.map_or(Ok(*arg), |to| self.coerce(*arg, to))?;
        }
        let span = args
            .iter()
            .fold(call.span, |span, arg| join(span, arg.span));
        let args = args.iter().map(|arg| arg.node).collect();
        let aggregate = Aggregate {
            function,
            args,
            fraction,
            distinct: call.distinct,
            filter: filter.map(|filter| filter.node),
        };
        // The node is never computed: only its position and its type matter.
        let placeholder = Node::Column {
            name: String::new(),
            kind: tablab_format::schema::ColumnType::Number,
        };
        let node = self.intern(format!("{aggregate:?}"), placeholder, gives);
        self.aggregates.insert(node, aggregate);
        Ok(BoundExpr {
            node,
            span,
            is_constant: false,
            quoted: None,
        })
    }

    pub fn has_aggregates(&self, bound: BoundExpr) -> bool {
        dependencies(&self.nodes, bound.node, |_| false)
            .iter()
            .any(|node| self.aggregates.contains_key(node))
    }

    /// An alias or a position can bring an aggregate to where none may be written.
    pub fn forbid_aggregates(&self, bound: BoundExpr) -> Result<(), InputError> {
        if self.has_aggregates(bound) {
            return Err(error_at(
                "This stands for an aggregate, which cannot be grouped by or aggregated again.",
                bound.span,
            ));
        }
        Ok(())
    }
}
