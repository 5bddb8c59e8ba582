//! The HTML report: the page's, without its explanations and kept charts.

use tablab_engine::PreparedTable;
use tablab_format::protocol::TableInfo;
use tablab_format::recipe::Recipe;
use tablab_format::report::Report;
use tablab_handout::report::{ReportExtras, ReportInput, to_html_with};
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
    let mut extras = ReportExtras::default();
    let mut views = Vec::new();
    for view in &recipe.views {
        let drawn = tablab_views::draw_annotated(&prepared.table, view);
        let annotations = drawn.as_ref().map(|own| own.annotations.clone());
        extras
            .view_annotations
            .push(annotations.unwrap_or_default());
        views.push(drawn.map(|own| own.figure));
    }
    let Report {
        experiments,
        failures,
        ..
    } = report;
    let input = ReportInput {
        recipe,
        table: &table,
        views: &views,
        experiments,
        failures,
    };
    to_html_with(&input, &extras)
}
