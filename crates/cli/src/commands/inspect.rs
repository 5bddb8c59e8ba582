//! `tablab inspect`.

use serde_json::json;
use tablab_format::schema::{ColumnSummary, ColumnType};
use tablab_table::{format_datetime, format_number};

use crate::output;
use crate::reading::{self, ReadFlags};
use crate::terminal::{aligned, cell, format_statistic};

/// Show how a file is read: its rows, and each column's type, missing values and range
#[derive(clap::Args)]
#[command(after_help = "Example:\n  tablab inspect penguins.csv --type year=category")]
pub struct Inspect {
    /// Files, folders of part files or URLs, read as one table; `-` is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<String>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: ReadFlags,
}

impl Inspect {
    pub fn run(self) -> anyhow::Result<()> {
        let loaded = reading::load(&self.files, &self.reading.options())?;
        let rows = loaded.table.rows();
        let columns = tablab_table::summarise(&loaded.table);
        if self.json {
            let report = json!({
                "rows": rows,
                "columns": columns,
                "layout": loaded.layout,
                "notes": loaded.notes,
            });
            return output::print(format_args!("{report:#}"));
        }
        let mut table = aligned(
            &["column", "type", "missing", "distinct", "values"],
            |index| matches!(index, 2 | 3),
        );
        for column in &columns {
            let capped = column.kind != ColumnType::Category
                && column.distinct >= ColumnSummary::DISTINCT_CAP;
            let distinct = format!("{}{}", column.distinct, if capped { "+" } else { "" });
            table.add_row(
                [
                    &column.name,
                    column.kind.name(),
                    &column.missing.to_string(),
                    &distinct,
                    &values(column),
                ]
                .map(cell),
            );
        }
        output::print(format_args!(
            "{rows} rows, {} columns ({})\n{}",
            columns.len(),
            loaded.layout.format,
            table.trim_fmt()
        ))
    }
}

fn values(column: &ColumnSummary) -> String {
    let moment = |seconds: f64| format_datetime((seconds * 1e6).round() as i64);
    match (column.kind, column.min, column.max, column.mean) {
        (ColumnType::Datetime, Some(min), Some(max), _) => {
            format!("{} to {}", moment(min), moment(max))
        }
        (_, Some(min), Some(max), Some(mean)) => {
            format!(
                "{} to {}, mean {}",
                format_number(min),
                format_number(max),
                format_statistic(mean)
            )
        }
        _ => column
            .levels
            .iter()
            .map(|(level, count)| format!("{level} ({count})"))
            .collect::<Vec<_>>()
            .join(", "),
    }
}
