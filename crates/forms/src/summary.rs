//! The simple form of a query that summarises: statistics by group, or a cross table.

use tablab_format::order::{inherent_places, natural_order};
use tablab_format::schema::ColumnSummary;
use tablab_format::short_sort::ShortSort;

use crate::columns::unused_name;
use crate::sql_text::{self, SqlCursor, quote_identifier, quote_string};

/// Each statistic's label, and the SQL before and after its column.
pub const STATISTICS: [(&str, &str, &str); 9] = [
    ("Count", "COUNT(", ")"),
    ("Mean", "AVG(", ")"),
    ("SD", "STDDEV(", ")"),
    ("Minimum", "MIN(", ")"),
    ("Lower quartile", "PERCENTILE(", ", 0.25)"),
    ("Median", "MEDIAN(", ")"),
    ("Upper quartile", "PERCENTILE(", ", 0.75)"),
    ("Maximum", "MAX(", ")"),
    ("Sum", "SUM(", ")"),
];
/// A cross table has a column for this many levels. The rest count only under "All".
pub const MAX_LEVELS: usize = 50;

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Summary {
    pub groups: Vec<Group>,
    /// With none, rows are counted.
    pub column: Option<String>,
    /// By their labels. A cross table shows the first.
    pub statistics: Vec<String>,
    /// Makes it a cross table.
    pub across: Option<Across>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Group {
    pub column: String,
    /// Its levels, if they have an order that is not the alphabet's.
    order: Vec<String>,
}

impl Group {
    pub fn new(column: &ColumnSummary) -> Self {
        let mut levels = Vec::from_iter(column.levels.iter().map(|(level, _)| level.clone()));
        let is_ordered = levels.len() == column.distinct && sort_levels(&mut levels);
        Self {
            column: column.name.clone(),
            order: if is_ordered { levels } else { Vec::new() },
        }
    }

    fn sort_key(&self) -> String {
        let name = quote_identifier(&self.column);
        if self.order.is_empty() {
            return format!("{name} NULLS LAST");
        }
        let branch = |(place, level): (usize, &String)| {
            format!(" WHEN {} THEN {place}", quote_string(level))
        };
        let branches = String::from_iter(self.order.iter().enumerate().map(branch));
        format!("CASE {name}{branches} END NULLS LAST")
    }
}

/// The column whose levels head a cross table's columns.
#[derive(Debug, Clone, PartialEq)]
pub struct Across {
    pub column: String,
    /// Each as a literal of SQL. `NULL` stands for the missing values.
    levels: Vec<String>,
    /// Whether counts are given as percentages of their row.
    pub as_percentages: bool,
}

impl Across {
    /// A query for the column's most frequent levels.
    pub fn levels_sql(column: &str) -> String {
        let name = quote_identifier(column);
        format!("SELECT {name} FROM data GROUP BY 1 ORDER BY COUNT(*) DESC, 1 LIMIT {MAX_LEVELS}")
    }

    pub fn new(column: &str, is_number: bool, levels: Vec<Option<String>>) -> Self {
        let has_missing = levels.contains(&None);
        let mut levels = Vec::from_iter(levels.into_iter().flatten());
        sort_levels(&mut levels);
        let literal = |level: String| match is_number && sql_text::is_number(&level) {
            true => level,
            false => quote_string(&level),
        };
        let literals = levels.into_iter().map(literal);
        Self {
            column: column.to_owned(),
            levels: literals
                .chain(has_missing.then(|| "NULL".to_owned()))
                .collect(),
            as_percentages: false,
        }
    }

    pub fn may_lack_levels(&self) -> bool {
        self.levels.len() >= MAX_LEVELS
    }
}

/// Sorts levels by their own order, or else the natural one. Returns whether they have their own.
fn sort_levels(levels: &mut Vec<String>) -> bool {
    levels.sort_short_by(|a, b| natural_order(a, b));
    let Some(places) = inherent_places(&Vec::from_iter(levels.iter().map(String::as_str))) else {
        return false;
    };
    let mut placed = Vec::from_iter(places.into_iter().zip(levels.drain(..)));
    placed.sort_short_by(|a, b| a.0.total_cmp(&b.0));
    levels.extend(placed.into_iter().map(|(_, level)| level));
    true
}

impl Summary {
    /// Each chosen statistic's heading, with its SQL.
    fn aggregates(&self) -> Vec<(String, String)> {
        let mut aggregates = Vec::new();
        for (label, before, after) in STATISTICS {
            let is_chosen = self.statistics.iter().any(|chosen| chosen == label);
            if let Some(column) = self.column.as_ref().filter(|_| is_chosen) {
                let sql = format!("{before}{}{after}", quote_identifier(column));
                aggregates.push((label.to_owned(), sql));
            }
        }
        aggregates
    }

    /// Each column after the groups', with its SQL.
    fn outputs(&self) -> Vec<(String, String)> {
        let rows = ("Rows".to_owned(), "COUNT(*)".to_owned());
        let mut aggregates = self.aggregates();
        let Some(across) = &self.across else {
            for (label, _) in &mut aggregates {
                *label += &format!(" of {}", self.column.as_deref().unwrap_or_default());
            }
            aggregates.insert(0, rows);
            return aggregates;
        };
        let as_percentages = across.as_percentages && aggregates.is_empty();
        let (_, aggregate) = aggregates.into_iter().next().unwrap_or(rows);
        let name = quote_identifier(&across.column);
        let cell = |literal: &String| {
            let level = SqlCursor(literal).value();
            let heading = format!(
                "{} = {}",
                across.column,
                level.as_deref().unwrap_or("missing")
            );
            let sql = format!("{aggregate} FILTER (WHERE {name} <=> {literal})");
            match as_percentages {
                true => (format!("{heading}, %"), format!("100 * {sql} / COUNT(*)")),
                false => (heading, sql),
            }
        };
        let total = if as_percentages { "Rows" } else { "All" };
        let cells = across.levels.iter().map(cell);
        cells
            .chain([(total.to_owned(), aggregate.clone())])
            .collect()
    }

    pub fn to_sql(&self) -> String {
        let mut taken = Vec::from_iter(self.groups.iter().map(|group| group.column.clone()));
        let groups = Vec::from_iter(taken.iter().map(|name| quote_identifier(name)));
        let mut items = groups.clone();
        for (heading, sql) in self.outputs() {
            let heading = unused_name(&heading, &taken);
            items.push(format!("{sql} AS {}", quote_identifier(&heading)));
            taken.push(heading);
        }
        let mut sql = format!("SELECT {}\nFROM data", items.join(", "));
        if !groups.is_empty() {
            let keys = Vec::from_iter(self.groups.iter().map(Group::sort_key));
            sql += &format!(
                " GROUP BY {} ORDER BY {}",
                groups.join(", "),
                keys.join(", ")
            );
        }
        sql
    }

    /// `None` unless the SQL is just what the form writes.
    pub fn from_sql(sql: &str) -> Option<Self> {
        let mut cursor = SqlCursor(sql);
        let mut summary = Self::default();
        cursor.take("SELECT").then_some(())?;
        loop {
            if cursor.0.trim_start().starts_with('`') {
                let column = cursor.identifier()?;
                let order = Vec::new();
                summary.groups.push(Group { column, order });
            } else {
                summary.read_output(&mut cursor)?;
            }
            if !cursor.take(",") {
                break;
            }
        }
        cursor.take("FROM data GROUP BY");
        for _ in &summary.groups {
            cursor.identifier()?;
            cursor.take(",");
        }
        cursor.take("ORDER BY");
        for group in &mut summary.groups {
            cursor.take("CASE");
            cursor.identifier()?;
            while cursor.take("WHEN") {
                group.order.push(cursor.value()?);
                cursor.take("THEN");
                cursor.value()?;
            }
            cursor.take("END");
            cursor.take("NULLS LAST");
            cursor.take(",");
        }
        (summary.to_sql() == sql).then_some(summary)
    }

    fn read_output(&mut self, cursor: &mut SqlCursor) -> Option<()> {
        let as_percentages = cursor.take("100 *");
        if !cursor.take("COUNT(*)") {
            let read = |(label, before, after): (&'static str, &str, &str)| {
                let mut ahead = *cursor;
                ahead.take(before).then_some(())?;
                let column = ahead.identifier()?;
                ahead.take(after).then_some((label, column, ahead))
            };
            let (label, column, ahead) = STATISTICS.into_iter().find_map(read)?;
            *cursor = ahead;
            self.column = Some(column);
            self.statistics.retain(|known| known != label);
            self.statistics.push(label.to_owned());
        }
        if cursor.take("FILTER (WHERE") {
            let column = cursor.identifier()?;
            cursor.take("<=>");
            let start = cursor.0;
            if !cursor.take("NULL") {
                cursor.value()?;
            }
            let literal = start[..start.len() - cursor.0.len()].trim().to_owned();
            let across = self.across.get_or_insert(Across {
                column,
                levels: Vec::new(),
                as_percentages,
            });
            across.levels.push(literal);
            cursor.take(")");
            cursor.take("/ COUNT(*)");
        }
        cursor.take("AS");
        cursor.identifier().map(drop)
    }
}
