//! The simple form of a derived column that sorts a number into bins.

use crate::sql_text::{self, SqlCursor};

#[derive(Debug, Clone, PartialEq)]
pub struct Bins {
    pub column: String,
    /// Increasing, and at least one. A value on an edge goes to the bin above it.
    pub edges: Vec<f64>,
}

impl Bins {
    /// Round edges that cut the range into about four.
    pub fn for_range(column: &str, low: f64, high: f64) -> Self {
        let round = |edge: f64| format!("{edge:.1e}").parse().unwrap_or(edge);
        let mut edges: Vec<f64> = [0.25, 0.5, 0.75]
            .map(|share| round(low + (high - low) * share))
            .into();
        edges.dedup();
        Self {
            column: column.to_owned(),
            edges,
        }
    }

    pub fn to_sql(&self) -> String {
        let name = sql_text::quote_identifier(&self.column);
        let mut sql = "CASE".to_owned();
        let mut below = None;
        for edge in &self.edges {
            let label = below.map_or_else(
                || format!("under {edge}"),
                |below| format!("{below} to {edge}"),
            );
            sql += &format!(" WHEN {name} < {edge} THEN '{label}'");
            below = Some(edge);
        }
        // An ELSE would give missing values a bin.
        sql.extend(below.map(|edge| format!(" WHEN {name} >= {edge} THEN '{edge} and over'")));
        sql + " END"
    }

    /// `None` unless the SQL is just what the form writes.
    pub fn from_sql(sql: &str) -> Option<Self> {
        let mut cursor = SqlCursor(sql);
        let mut bins = Self {
            column: String::new(),
            edges: Vec::new(),
        };
        cursor.take("CASE");
        while cursor.take("WHEN") {
            bins.column = cursor.identifier()?;
            if !cursor.take("<") {
                break;
            }
            bins.edges.push(cursor.value()?.parse().ok()?);
            cursor.take("THEN");
            cursor.value()?;
        }
        (!bins.edges.is_empty() && bins.to_sql() == sql).then_some(bins)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bins_read_back_unless_edited() {
        let bins = Bins::for_range("age", -3.0, 80.0);
        assert_eq!(bins.edges, [18.0, 38.0, 59.0]);
        assert_eq!(Bins::from_sql(&bins.to_sql()), Some(bins.clone()));
        assert_eq!(
            Bins::from_sql(&bins.to_sql().replace("under 18", "child")),
            None
        );
    }
}
