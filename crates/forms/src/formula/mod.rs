//! Derived columns that are one formula of a few columns and values: a logarithm, a part of a text
//! or of a date. One table of templates writes their SQL, reads it back and lays out their forms.

mod templates;

use tablab_format::schema::{ColumnSummary, ColumnType};

pub use self::templates::TEMPLATES;
use crate::sql_text::{self, SqlCursor};

/// The formulas that one form offers.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Group {
    Fill,
    Copy,
    Text,
    Number,
    Date,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum SlotKind {
    /// Of this type, or of any.
    Column(Option<ColumnType>),
    Text,
    Number,
    Whole,
}

/// One field of a form.
#[derive(Debug, PartialEq)]
pub struct Slot {
    pub label: &'static str,
    pub kind: SlotKind,
    default: &'static str,
}

impl Slot {
    pub fn takes(&self, column: &ColumnSummary) -> bool {
        matches!(self.kind, SlotKind::Column(kind) if kind.is_none_or(|kind| kind == column.kind))
    }

    /// What is typed, as the slot's value. Spaces in a text are kept, as they may be the mark.
    pub fn parse(&self, text: &str) -> Result<String, String> {
        match self.kind {
            SlotKind::Number => crate::values::number(text).map(|number| number.to_string()),
            SlotKind::Whole => match text.trim().parse::<i32>() {
                Ok(number) => Ok(number.to_string()),
                Err(_) => Err("Type a whole number.".to_owned()),
            },
            _ if text.is_empty() => Err("Type at least one character.".to_owned()),
            _ => Ok(text.to_owned()),
        }
    }
}

/// In its texts, `{0}` stands for the first slot's value, which is always a column.
#[derive(Debug, PartialEq)]
pub struct Template {
    pub group: Group,
    pub label: &'static str,
    sql: &'static str,
    pub slots: &'static [Slot],
    /// What the new column is called at first.
    name: &'static str,
    words: &'static str,
    pub help: &'static str,
}

impl Template {
    const fn new(
        group: Group,
        label: &'static str,
        sql: &'static str,
        slots: &'static [Slot],
    ) -> Self {
        Self {
            group,
            label,
            sql,
            slots,
            name: "",
            words: "",
            help: "",
        }
    }

    const fn named(self, name: &'static str, words: &'static str) -> Self {
        Self {
            name,
            words,
            ..self
        }
    }

    const fn with_help(self, help: &'static str) -> Self {
        Self { help, ..self }
    }

    pub fn of_group(group: Group) -> impl Iterator<Item = &'static Self> {
        TEMPLATES.iter().filter(move |own| own.group == group)
    }

    /// The values in SQL of this shape.
    fn read(&self, sql: &str) -> Option<Vec<String>> {
        let mut cursor = SqlCursor(sql);
        let mut values = vec![String::new(); self.slots.len()];
        for (literal, slot) in pieces(self.sql) {
            cursor.0 = cursor.0.strip_prefix(literal)?;
            if let Some(slot) = slot {
                values[slot] = match self.slots[slot].kind {
                    SlotKind::Column(_) => cursor.identifier()?,
                    _ => cursor.value()?,
                };
            }
        }
        Some(values)
    }
}

/// Each run of plain text, with the slot that follows it.
fn pieces(pattern: &str) -> impl Iterator<Item = (&str, Option<usize>)> {
    pattern.split('}').map(|piece| match piece.split_once('{') {
        Some((literal, slot)) => (literal, slot.parse().ok()),
        None => (piece, None),
    })
}

#[derive(Debug, Clone, PartialEq)]
pub struct Formula {
    pub template: &'static Template,
    /// One for each slot.
    pub values: Vec<String>,
}

impl Formula {
    /// With `column` in every slot for a column.
    pub fn new(template: &'static Template, column: &str) -> Self {
        let value = |slot: &Slot| match slot.kind {
            SlotKind::Column(_) => column.to_owned(),
            _ => slot.default.to_owned(),
        };
        Self {
            template,
            values: template.slots.iter().map(value).collect(),
        }
    }

    /// The first of the group that takes this column.
    pub fn for_column(group: Group, column: &ColumnSummary) -> Option<Self> {
        let template = Template::of_group(group).find(|own| own.slots[0].takes(column))?;
        Some(Self::new(template, &column.name))
    }

    /// Keeps the values of the slots that the other template has too.
    pub fn with_template(&self, template: &'static Template) -> Self {
        let mut changed = Self::new(template, self.column());
        for (slot, value) in template.slots.iter().zip(&mut changed.values) {
            if let Some(index) = self.template.slots.iter().position(|own| own == slot) {
                value.clone_from(&self.values[index]);
            }
        }
        changed
    }

    pub fn column(&self) -> &str {
        &self.values[0]
    }

    /// The columns that it reads, each once.
    pub fn columns(&self) -> Vec<String> {
        let slots = self.template.slots.iter().zip(&self.values);
        let columns = slots.filter(|(slot, _)| matches!(slot.kind, SlotKind::Column(_)));
        let mut names = Vec::from_iter(columns.map(|(_, name)| name.clone()));
        names.dedup();
        names
    }

    pub fn is_logarithm(&self) -> bool {
        self.template.name.starts_with("log")
    }

    pub fn default_name(&self) -> String {
        self.filled(self.template.name, |_, value| value.to_owned())
    }

    pub fn words(&self) -> String {
        self.filled(self.template.words, |_, value| value.to_owned())
    }

    pub fn to_sql(&self) -> String {
        self.filled(self.template.sql, |kind, value| match kind {
            SlotKind::Column(_) => sql_text::quote_identifier(value),
            SlotKind::Number | SlotKind::Whole if sql_text::is_number(value) => value.to_owned(),
            _ => sql_text::quote_string(value),
        })
    }

    /// `None` unless the SQL is just what a form writes.
    pub fn from_sql(sql: &str) -> Option<Self> {
        TEMPLATES.iter().find_map(|template| {
            let values = template.read(sql)?;
            let is_valid = |(slot, value): (&Slot, &String)| slot.parse(value).is_ok();
            let are_valid = template.slots.iter().zip(&values).all(is_valid);
            Some(Self { template, values }).filter(|own| are_valid && own.to_sql() == sql)
        })
    }

    /// A query for some different values of its columns, each with its result.
    pub fn preview_sql(&self) -> String {
        let quoted = |name: &String| sql_text::quote_identifier(name);
        let columns = Vec::from_iter(self.columns().iter().map(quoted)).join(", ");
        // Missing values sort first, and are what a fill is about.
        let order = match self.template.group {
            Group::Fill => "ORDER BY 1",
            _ => "",
        };
        let sql = self.to_sql();
        format!(
            "SELECT {columns}, {sql} AS `(result)` \
             FROM (SELECT DISTINCT {columns} FROM data {order} LIMIT 5)"
        )
    }

    fn filled(&self, pattern: &str, write: fn(SlotKind, &str) -> String) -> String {
        let mut text = String::new();
        for (literal, slot) in pieces(pattern) {
            text += literal;
            text.extend(slot.map(|slot| write(self.template.slots[slot].kind, &self.values[slot])));
        }
        text
    }
}
