//! Runs a query: finds each SELECT's table, and refuses by name the clauses that are not supported.

mod aggregate;
mod plan;
mod run;

use std::cell::RefCell;

use sqlparser::ast::{self, Query, Select, SetExpr, TableAlias, TableFactor};
use tablab_format::note::{InputError, Note};
use tablab_format::suggest::hint;
use tablab_table::Table;

use crate::bind::Binder;
use crate::parse::{SqlText, error_at, unsupported};
use plan::SelectPlan;

/// Runs one SELECT, in which the table is called `data`.
pub fn query(table: &Table, sql: &str) -> Result<(Table, Vec<Note>), InputError> {
    let sql = SqlText::new(sql)?;
    let context = QueryContext {
        sql: &sql,
        notes: RefCell::default(),
    };
    let result = context.query(
        &*sql.query(table.names())?,
        &[("data".to_owned(), table.clone())],
    )?;
    Ok((result, context.notes.into_inner()))
}

type NamedTable = (String, Table);

struct QueryContext<'a> {
    sql: &'a SqlText,
    notes: RefCell<Vec<Note>>,
}

impl QueryContext<'_> {
    /// Refuses the first of the clauses that is present. Each is known by its first word.
    fn reject_clauses(&self, clauses: &[(bool, &str)]) -> Result<(), InputError> {
        match clauses.iter().find(|(present, _)| *present) {
            Some((_, name)) => Err(unsupported(
                &format!("`{name}`"),
                name.split(' ').next().and_then(|word| self.sql.find(word)),
            )),
            None => Ok(()),
        }
    }

    fn query(&self, query: &Query, outer: &[NamedTable]) -> Result<Table, InputError> {
        // Taken apart in full, so that a clause which a newer parser adds cannot be ignored.
        let Query {
            with,
            body,
            order_by,
            limit_clause,
            fetch,
            locks,
            for_clause,
            settings,
            format_clause,
            pipe_operators,
        } = query;
        self.reject_clauses(&[
            (
                with.as_ref().is_some_and(|with| with.recursive),
                "RECURSIVE",
            ),
            (fetch.is_some(), "FETCH"),
            (!locks.is_empty() || for_clause.is_some(), "FOR"),
            (settings.is_some(), "SETTINGS"),
            (format_clause.is_some(), "FORMAT"),
            (!pipe_operators.is_empty(), "|>"),
        ])?;
        let mut tables = outer.to_vec();
        for cte in with.iter().flat_map(|with| &with.cte_tables) {
            self.reject_clauses(&[(cte.from.is_some(), "FROM after a WITH clause")])?;
            tables.push(self.aliased(self.query(&cte.query, &tables)?, &cte.alias)?);
        }
        let (select, (name, table)) = match body.as_ref() {
            SetExpr::Select(select) => (Some(select.as_ref()), self.source(select, &tables)?),
            SetExpr::Query(inner) => (None, (String::new(), self.query(inner, &tables)?)),
            SetExpr::SetOperation { op, .. } => {
                return Err(unsupported(
                    &format!("`{op}`"),
                    self.sql.find(&op.to_string()),
                ));
            }
            SetExpr::Values(_) => return Err(unsupported("`VALUES`", self.sql.find("values"))),
            _ => return Err(unsupported("statements other than `SELECT`", None)),
        };
        let subqueries = |inner: &Query| self.query(inner, &tables);
        let mut binder = Binder::new(self.sql, &table, &name, Some(&subqueries));
        let plan = SelectPlan::new(
            &mut binder,
            (&name, &table),
            select,
            order_by.as_ref(),
            limit_clause.as_ref(),
        )?;
        self.notes.borrow_mut().append(&mut binder.notes);
        run::run(&plan, &binder, &table)
    }

    fn source(&self, select: &Select, tables: &[NamedTable]) -> Result<NamedTable, InputError> {
        let Select {
            select_token: _,
            optimizer_hints: _,
            distinct,
            select_modifiers,
            top,
            top_before_distinct: _,
            projection: _,
            exclude,
            into,
            from,
            lateral_views,
            prewhere,
            selection: _,
            connect_by,
            group_by: _,
            cluster_by,
            distribute_by,
            sort_by,
            having: _,
            named_window,
            qualify,
            window_before_qualify: _,
            value_table_mode,
            flavor,
        } = select;
        self.reject_clauses(&[
            (
                matches!(distinct, Some(ast::Distinct::On(_))),
                "DISTINCT ON",
            ),
            (
                select_modifiers.is_some()
                    || value_table_mode.is_some()
                    || *flavor != ast::SelectFlavor::Standard,
                "SELECT in this form",
            ),
            (top.is_some(), "TOP"),
            (exclude.is_some(), "EXCLUDE"),
            (into.is_some(), "INTO"),
            (!lateral_views.is_empty(), "LATERAL VIEW"),
            (prewhere.is_some(), "PREWHERE"),
            (!connect_by.is_empty(), "CONNECT BY"),
            (!cluster_by.is_empty(), "CLUSTER BY"),
            (!distribute_by.is_empty(), "DISTRIBUTE BY"),
            (!sort_by.is_empty(), "SORT BY"),
            (!named_window.is_empty(), "WINDOW"),
            (qualify.is_some(), "QUALIFY"),
        ])?;
        let relation = match &from[..] {
            [] => return Ok((String::new(), Table::of_rows(1))),
            [only] if only.joins.is_empty() => &only.relation,
            _ => {
                return Err(unsupported(
                    "joins (`JOIN`, or several tables after `FROM`)",
                    self.sql.find("join").or(self.sql.find("from")),
                ));
            }
        };
        let (named, alias) = match relation {
            TableFactor::Table {
                name,
                alias,
                args: None,
                version: None,
                sample: None,
                json_path: None,
                with_hints,
                partitions,
                with_ordinality: false,
                ..
            } if with_hints.is_empty() && partitions.is_empty() => {
                (self.table(name, tables)?, alias)
            }
            TableFactor::Derived {
                lateral: false,
                subquery,
                alias,
                sample: None,
            } => ((String::new(), self.query(subquery, tables)?), alias),
            _ => {
                let words = [
                    "TABLESAMPLE",
                    "PIVOT",
                    "UNPIVOT",
                    "LATERAL",
                    "UNNEST",
                    "JOIN",
                ];
                self.reject_clauses(&words.map(|word| (self.sql.find(word).is_some(), word)))?;
                return Err(unsupported(
                    "this after `FROM`; name `data`, or give a subquery",
                    self.sql.find("from"),
                ));
            }
        };
        match alias {
            Some(alias) => self.aliased(named.1, alias),
            None => Ok(named),
        }
    }

    fn table(
        &self,
        name: &ast::ObjectName,
        tables: &[NamedTable],
    ) -> Result<NamedTable, InputError> {
        let parts: Vec<&ast::Ident> = name.0.iter().filter_map(|part| part.as_ident()).collect();
        let name = parts
            .iter()
            .map(|part| part.value.as_str())
            .collect::<Vec<_>>()
            .join(".");
        tables
            .iter()
            .rev()
            .find(|(known, _)| known.eq_ignore_ascii_case(&name))
            .cloned()
            .ok_or_else(|| {
                let advice = match tables {
                    [_] => "The table is always called `data`.".to_owned(),
                    _ => hint(&name, tables.iter().map(|(known, _)| known.as_str())),
                };
                error_at(
                    format!("There is no table `{name}`. {advice}"),
                    parts.first().and_then(|part| self.sql.span(part.span)),
                )
            })
    }

    fn aliased(&self, table: Table, alias: &TableAlias) -> Result<NamedTable, InputError> {
        let name = alias.name.value.clone();
        let span = self.sql.span(alias.name.span);
        if alias.columns.is_empty() {
            return Ok((name, table));
        }
        if alias.columns.len() != table.columns().len() {
            return Err(error_at(
                format!(
                    "`{name}` needs one name for each of its {} columns.",
                    table.columns().len()
                ),
                span,
            ));
        }
        let renamed = alias
            .columns
            .iter()
            .map(|column| column.name.value.clone())
            .zip(table.columns().iter().cloned());
        Ok((
            name,
            Table::new(renamed.collect()).map_err(|error| error_at(error.to_string(), span))?,
        ))
    }
}
