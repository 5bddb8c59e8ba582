//! What a run prints below its leaderboards, on how far the scores can be trusted.

use anyhow::Result;
use tablab_charts::{judging, tables};
use tablab_format::report::Report;

use crate::terminal::print_table;
use crate::{log, output};

/// The scores by class are those of each leaderboard's best; `report.json` has every model's.
pub fn print(report: &Report) -> Result<()> {
    for leaderboard in tables::leaderboards(&report.experiments) {
        let Some(best) = leaderboard.ranked.first() else {
            continue;
        };
        let is_shown = best.cv.as_ref().is_some_and(|cv| cv.small_folds);
        if let Some(pooled) = judging::pooled(best).filter(|_| !is_shown) {
            output::print(format_args!("{}: {pooled}\n", log::printable(&best.name)))?;
        }
        let per_class = judging::per_class(best);
        if !per_class.rows.is_empty() {
            print_table(&format!("{}: Scores by class", best.name), &per_class)?;
        }
    }
    for own in &report.experiments {
        if let Some(sentence) = judging::out_of_bag(own) {
            output::print(format_args!("{}: {sentence}\n", log::printable(&own.name)))?;
        }
        for (title, table) in judging::resampling(own) {
            print_table(&format!("{}: {title}", own.name), &table)?;
        }
    }
    Ok(())
}
