//! The simple form of a column whose levels are renamed or merged.

use crate::sql_text::{SqlCursor, quote_identifier, quote_string};

#[derive(Debug, Clone, PartialEq)]
pub struct Recode {
    pub column: String,
    /// Whether the column holds numbers or dates, which are then read as text.
    pub is_cast: bool,
    /// Each level with what it becomes, which may be itself.
    pub levels: Vec<(String, String)>,
    /// What every other level becomes, also one that only a later file has. `None` keeps them.
    pub others: Option<String>,
}

impl Recode {
    /// One that changes nothing yet.
    pub fn new(column: &str, is_cast: bool) -> Self {
        Self {
            column: column.to_owned(),
            is_cast,
            levels: Vec::new(),
            others: None,
        }
    }

    pub fn new_level(&self, level: &str) -> String {
        let listed = self.levels.iter().find(|(old, _)| old == level);
        let new = listed.map(|(_, new)| new).or(self.others.as_ref());
        new.map_or(level, String::as_str).to_owned()
    }

    /// An empty name keeps the level as it is.
    pub fn set_level(&mut self, level: &str, new: &str) {
        let new = if new.is_empty() { level } else { new };
        self.levels.retain(|(old, _)| old != level);
        if new != self.others.as_deref().unwrap_or(level) {
            self.levels.push((level.to_owned(), new.to_owned()));
        }
    }

    /// Merges the levels that have fewer rows. Levels that were given one name count together.
    pub fn merge_rare(&mut self, counts: &[(String, usize)], min_rows: usize, merged: &str) {
        let named = Self {
            others: None,
            ..self.clone()
        };
        let names = Vec::from_iter(counts.iter().map(|(level, _)| named.new_level(level)));
        let rows_of = |name: &String| -> usize {
            let alike = names.iter().zip(counts).filter(|(own, _)| *own == name);
            alike.map(|(_, (_, rows))| rows).sum()
        };
        let levels = counts.iter().map(|(level, _)| level.clone());
        self.levels = levels.zip(names.iter().cloned()).collect();
        self.levels.retain(|(_, name)| rows_of(name) >= min_rows);
        self.others = Some(merged.to_owned());
    }

    pub fn keep_others(&mut self) {
        self.others = None;
        self.levels.retain(|(old, new)| old != new);
    }

    /// A query for each level with its count, the most frequent first.
    pub fn counts_sql(&self) -> String {
        format!(
            "SELECT {} AS level, COUNT(*) AS n FROM data WHERE {} IS NOT NULL \
             GROUP BY 1 ORDER BY 2 DESC, 1",
            self.subject(),
            quote_identifier(&self.column)
        )
    }

    fn subject(&self) -> String {
        let name = quote_identifier(&self.column);
        if self.is_cast {
            format!("CAST({name} AS STRING)")
        } else {
            name
        }
    }

    pub fn to_sql(&self) -> String {
        let subject = self.subject();
        // Each result with the levels that give it. Those that are kept share one branch.
        let mut branches: Vec<(String, Vec<String>)> = Vec::new();
        for (old, new) in &self.levels {
            let result = if old == new {
                subject.clone()
            } else {
                quote_string(new)
            };
            match branches.iter_mut().find(|(known, _)| *known == result) {
                Some((_, levels)) => levels.push(quote_string(old)),
                None => branches.push((result, vec![quote_string(old)])),
            }
        }
        let mut sql = "CASE".to_owned();
        for (result, levels) in branches {
            sql += &format!(" WHEN {subject} IN ({}) THEN {result}", levels.join(", "));
        }
        // An ELSE would give missing values a level.
        let others = self.others.as_deref().map_or(subject.clone(), quote_string);
        format!("{sql} WHEN {subject} IS NOT NULL THEN {others} END")
    }

    /// `None` unless the SQL is just what the form writes.
    pub fn from_sql(sql: &str) -> Option<Self> {
        let subject = |cursor: &mut SqlCursor| {
            let is_cast = cursor.take("CAST (");
            let column = cursor.identifier()?;
            cursor.take("AS STRING )");
            Some((column, is_cast))
        };
        let result = |cursor: &mut SqlCursor| match cursor.0.trim_start().starts_with('\'') {
            true => cursor.value().map(Some),
            false => subject(cursor).map(|_| None),
        };
        let mut cursor = SqlCursor(sql);
        let mut recode = Self::new("", false);
        cursor.take("CASE");
        while cursor.take("WHEN") {
            (recode.column, recode.is_cast) = subject(&mut cursor)?;
            if cursor.take("IS NOT NULL THEN") {
                recode.others = result(&mut cursor)?;
                break;
            }
            let mut levels = Vec::new();
            while cursor.take(if levels.is_empty() { "IN (" } else { "," }) {
                levels.push(cursor.value()?);
            }
            cursor.take(") THEN");
            let new = result(&mut cursor)?;
            let pair = |old: String| (old.clone(), new.clone().unwrap_or(old));
            recode.levels.extend(levels.into_iter().map(pair));
        }
        (recode.to_sql() == sql).then_some(recode)
    }
}
