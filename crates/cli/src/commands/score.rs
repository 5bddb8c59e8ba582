//! `tablab score`.

use anyhow::Result;
use clap::CommandFactory;
use clap::error::ErrorKind;
use tablab_engine::{ScoreOptions, Scorer};
use tablab_format::scoring::ModelEvaluation;

use crate::reading::Reading;
use crate::tables::{Destination, figure};
use crate::{Cli, input, say};

/// Score a file with one or more models, adding `prediction`, `p_LABEL` and `note` to every row
#[derive(clap::Args)]
#[command(
    override_usage = "tablab score [OPTIONS] <MODEL>... <FILE>...",
    after_help = "Example:\n  tablab score models/species-forest.model.json new.csv --out scored.parquet"
)]
pub struct Score {
    /// Model files, and then the files, folders or URLs to score; `-` is standard input
    #[arg(required = true, value_name = "MODEL... FILE")]
    places: Vec<String>,
    /// Drop the rows that training would have dropped
    #[arg(long)]
    apply_filters: bool,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    reading: Reading,
}

impl Score {
    pub fn run(self) -> Result<()> {
        let models = 1 + self.places[1..]
            .iter()
            .take_while(|place| input::is_model(place))
            .count();
        let (models, files) = self.places.split_at(models);
        if files.is_empty() {
            Cli::command()
                .error(
                    ErrorKind::MissingRequiredArgument,
                    "Name a model, and then a file to score.",
                )
                .exit();
        }
        let scorers: Vec<Scorer> = models
            .iter()
            .map(|place| input::model(place))
            .collect::<Result<_>>()?;
        let inputs = input::open_all(files)?;
        let mut sink = self.destination.open()?;
        let summary = tablab_engine::score(
            &scorers.iter().collect::<Vec<_>>(),
            &input::sources(&inputs),
            &self.reading.options(),
            &ScoreOptions {
                apply_filters: self.apply_filters,
            },
            &mut |table| sink.write(&table),
        )?;
        sink.finish()?;
        say::notes(&summary.notes);
        summary
            .quality
            .iter()
            .for_each(|quality| say_quality(quality, self.apply_filters));
        say::line(format_args!(
            "Scored {} of {} rows.",
            summary.rows_written, summary.rows_read
        ));
        Ok(())
    }
}

fn say_quality(quality: &ModelEvaluation, filtered: bool) {
    let judged = if filtered {
        &quality.filtered
    } else {
        &quality.all
    };
    let scores: Vec<String> = judged
        .metrics
        .iter()
        .map(|(metric, &score)| format!("{} {}", metric.name(), figure(score)))
        .collect();
    if !scores.is_empty() {
        say::line(format_args!(
            "{} on {} rows with a known target: {}",
            quality.model,
            judged.rows,
            scores.join(", ")
        ));
    }
}
