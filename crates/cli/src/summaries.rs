//! Each experiment's coefficient table, loadings or clusters, as text for a terminal.

use anyhow::Result;
use tablab_charts::summaries::{self, Summary};
use tablab_format::report::Report;

use crate::log::printable;
use crate::output;
use crate::terminal::aligned;

pub fn print(report: &Report) -> Result<()> {
    for experiment in &report.experiments {
        for summary in summaries::tables(experiment) {
            let title = printable(&format!("{}: {}", experiment.name, summary.title)).to_string();
            output::print(format_args!("{title}\n{}\n", to_text(&summary)))?;
        }
    }
    Ok(())
}

/// Numbers get a plain minus sign, so that they can be pasted into a program.
fn to_text(summary: &Summary) -> String {
    let cell = |(index, text): (usize, &String)| match index {
        0 => printable(text).to_string(),
        _ => text.replace('−', "-"),
    };
    let row = |cells: &Vec<String>| cells.iter().enumerate().map(cell).collect::<Vec<_>>();
    let mut table = aligned(&row(&summary.table.head), |index| index > 0);
    let mut text = table
        .add_rows(summary.table.rows.iter().map(row))
        .trim_fmt();
    for remark in &summary.remarks {
        text += &format!("\n{}", printable(remark));
    }
    text
}
