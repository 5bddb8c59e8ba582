//! The HTML report: the page's, without its explanations and kept charts.

use tablab_engine::PreparedTable;
use tablab_format::protocol::TableInfo;
use tablab_format::recipe::Recipe;
use tablab_format::report::Report;
use tablab_handout::report::{ReportInput, to_html};
use tablab_table::LoadedTable;

pub fn html(
    recipe: &Recipe,
    loaded: &LoadedTable,
    prepared: &PreparedTable,
    report: &Report,
) -> String {
    let table = TableInfo {
        rows_read: prepared.rows_read(),
        rows: prepared.table.rows(),
        columns: tablab_table::summarise(&prepared.table),
        layout: loaded.layout.clone(),
        notes: loaded.notes.clone(),
        steps: prepared.steps.clone(),
    };
    let views: Vec<_> = recipe
        .views
        .iter()
        .map(|view| tablab_views::draw(&prepared.table, view))
        .collect();
    let Report {
        experiments,
        failures,
        ..
    } = report;
    to_html(&ReportInput {
        recipe,
        table: &table,
        views: &views,
        experiments,
        failures,
    })
}
