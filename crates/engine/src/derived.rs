//! The columns that training derives for itself: measurements as numbers, and a datetime's trend.
//! Each is a step that the model stores after the recipe's own.

use tablab_format::expr::Expr;
use tablab_format::fix::Fix;
use tablab_format::model::{ResolvedStep, TREND_SUFFIX};
use tablab_format::note::{InputError, Note};
use tablab_format::recipe::DataOptions;
use tablab_format::schema::ColumnType;
use tablab_table::{Column, Table};

use crate::{measurement, text};

/// The cleaned table as the learners see it. Its columns keep their places.
pub struct DerivedTable {
    pub table: Table,
    pub steps: Vec<ResolvedStep>,
}

/// A category, read as a number or a datetime.
pub struct Measurement {
    step: ResolvedStep,
    pub column: Column,
    /// Such as "`weight` holds values such as `72kg`".
    pub evidence: String,
    meaning: String,
    n_unread: usize,
}

impl Measurement {
    /// As [`Self::of`], unless the column serves a learner well as a category.
    pub fn to_learn_from(table: &Table, index: usize, data: &DataOptions) -> Option<Self> {
        Self::of(table, index, data)
            .filter(|_| !measurement::suits_a_category(&table.columns()[index]))
    }

    /// A column whose type `data` sets is never one.
    pub fn of(table: &Table, index: usize, data: &DataOptions) -> Option<Self> {
        let name = &table.names()[index];
        let written = &table.columns()[index];
        if data.types.keys().any(|set| table.find(set) == Some(index)) {
            return None;
        }
        let conversion = measurement::conversion(name, written)?;
        let step = resolve(table, name, conversion.sql).ok()?;
        let column = evaluate(table, &step.expr).ok()?;
        let n_filled = written.len() - written.null_count();
        let n_read = column.len() - column.null_count();
        let first = (0..column.len()).find(|&row| !column.is_missing(row))?;
        let example = written.text_at(first)?;
        (n_read as f64 >= measurement::MIN_SHARE * n_filled as f64).then(|| Self {
            step,
            evidence: format!("`{name}` holds values such as `{example}`"),
            meaning: conversion.meaning,
            n_unread: n_filled.saturating_sub(n_read),
            column,
        })
    }

    fn note(&self, name: &str) -> Note {
        let mut message = format!("{}, so models take it as {}.", self.evidence, self.meaning);
        if self.n_unread > 0 {
            let rows = text::count(self.n_unread, "row");
            message += &format!(" Other text, in {rows}, counts as missing.");
        }
        Note::info("measurement", message).with_fix(Fix::SetType {
            column: name.to_owned(),
            to: ColumnType::Category,
        })
    }
}

impl DerivedTable {
    pub fn new(table: &Table) -> Self {
        Self {
            table: table.clone(),
            steps: Vec::new(),
        }
    }

    /// Puts a measurement in place of the column at `index`, and says so.
    pub fn replace(&mut self, index: usize, measurement: Measurement) -> Note {
        let name = self.table.names()[index].clone();
        let note = measurement.note(&name);
        self.table = self.table.with_column(name, measurement.column);
        self.steps.push(measurement.step);
        note
    }

    pub fn is_derived(&self, name: &str) -> bool {
        let derives = |step: &ResolvedStep| step.derive.as_deref() == Some(name);
        self.steps.iter().any(derives)
    }

    /// Adds a datetime's days since 1970, and gives that column's index. `None` if its name is
    /// taken.
    pub fn add_trend(&mut self, index: usize) -> Option<usize> {
        let source = &self.table.names()[index];
        let name = format!("{source}{TREND_SUFFIX}");
        if self.table.find(&name).is_some() {
            return None;
        }
        let sql = format!("CAST({} AS DOUBLE) / 86400", text::sql_name(source));
        let step = resolve(&self.table, &name, sql).ok()?;
        self.table = apply(&self.table, std::slice::from_ref(&step)).ok()?;
        self.steps.push(step);
        Some(self.table.names().len() - 1)
    }
}

/// Runs the derive steps among `steps`.
pub fn apply(table: &Table, steps: &[ResolvedStep]) -> Result<Table, InputError> {
    let mut table = table.clone();
    for step in steps {
        if let Some(name) = &step.derive {
            table = table.with_column(name, evaluate(&table, &step.expr)?);
        }
    }
    Ok(table)
}

fn resolve(table: &Table, name: &str, sql: String) -> Result<ResolvedStep, InputError> {
    // With no rows, no text can fail to convert, which would be an error.
    let (expr, _) = tablab_sql::resolve(&table.take(&[]), &sql)?;
    Ok(ResolvedStep {
        derive: Some(name.to_owned()),
        sql,
        expr,
    })
}

/// An expression of one category is computed once for each level.
fn evaluate(table: &Table, expr: &Expr) -> Result<Column, InputError> {
    let only_column = match expr.columns()[..] {
        [name] => table
            .find(name)
            .map(|index| (name, &table.columns()[index])),
        _ => None,
    };
    let has_few_levels = |(_, column): &(&str, &Column)| {
        column.kind() == ColumnType::Category && column.levels().len() < column.len()
    };
    let Some((name, column)) = only_column.filter(has_few_levels) else {
        return tablab_sql::evaluate(table, expr);
    };
    let levels = column.levels();
    let missing = levels.len() as u32;
    let levels = Column::from_texts(levels.into_iter().map(Some).chain([None]));
    let levels = Table::new(vec![(name.to_owned(), levels)]).map_err(InputError::new)?;
    let code = |row| column.code_at(row).unwrap_or(missing);
    let codes: Vec<u32> = (0..column.len()).map(code).collect();
    Ok(tablab_sql::evaluate(&levels, expr)?.take(&codes))
}
