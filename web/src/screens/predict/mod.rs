//! Step 6, Predict: scoring a file, or one typed-in case.

mod case;
mod file;

use leptos::prelude::*;
use tablab_charts::tables;
use tablab_format::project::FileRef;
use tablab_format::recipe::Section;
use tablab_forms::columns::unused_name;

use crate::state::{Bench, Bound, opening};
use crate::widgets::{button, checklist, empty, file_button, when};

/// Every model at hand, by a name of its own: the model files that were opened, then this project's, best first.
fn models(bench: Bench) -> Vec<(String, FileRef)> {
    let results = bench.results();
    let ranked = tables::leaderboards(results.iter().map(|trained| &trained.report))
        .into_iter()
        .flat_map(|board| board.ranked);
    let own = ranked
        .filter_map(|report| {
            results
                .iter()
                .find(|trained| trained.report.name == report.name)
        })
        .map(|trained| {
            let stale = if bench.is_fresh(trained) {
                ""
            } else {
                " (stale)"
            };
            (
                format!("{}{stale}", trained.report.name),
                trained.model.clone(),
            )
        });
    let mut names = Vec::new();
    let mut files = Vec::new();
    for (name, file) in bench
        .guests
        .get()
        .into_iter()
        .rev()
        .map(|file| (file.name.clone(), file))
        .chain(own)
    {
        names.push(unused_name(&name, &names));
        files.push(file);
    }
    names.into_iter().zip(files).collect()
}

pub fn screen(bench: Bench) -> AnyView {
    let open = || file_button("Open a model file", opening::chosen);
    when(
        move || Some(models(bench)),
        move |models| {
            let Some((first, _)) = models.first() else {
                return empty(
                    "There is no model to predict with yet.",
                    (
                        button("Go to Train", move || bench.go(Section::Train)),
                        open(),
                    ),
                );
            };
            let ticked = Bound::local(vec![first.clone()]);
            let names: Vec<String> = models.iter().map(|(name, _)| name.clone()).collect();
            let chosen = Memo::new(move |_| {
                let chosen = models
                    .iter()
                    .filter(|(name, _)| ticked.with(|ticked| ticked.contains(name)));
                chosen.map(|(_, file)| file.clone()).collect::<Vec<_>>()
            });
            view! {
            <section class="panel">{checklist("Models to use", move || names.clone(), ticked)}<div class="row">{open()}</div></section>
            {file::panel(bench, chosen)}
            {when(move || chosen.read().first().cloned(), move |model| case::panel(bench, model))}
        }
        .into_any()
        },
    )
}
