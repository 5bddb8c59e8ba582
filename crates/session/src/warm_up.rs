//! Running the engine on made-up rows while the user is still choosing.
//!
//! A browser compiles each function quickly when it is first called, and optimises it only once it
//! has run for a while. This lets it do both before the real work comes. Nothing is kept.

use std::fmt::Write;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use tablab_format::protocol::{Open, Request, RequestError, Run, ScoreFile, TableRef};
use tablab_format::recipe::{DataOptions, Recipe};
use xxhash_rust::xxh3::xxh3_64;

use crate::jobs::JobContext;
use crate::memory_host::MemoryHost;
use crate::session::{Reply, Session};

const RECIPE: &str = include_str!("warm_up.recipe.json");
/// Enough for the loops over rows to be optimised, and for boosting to use several threads.
const ROWS: usize = 50_000;

/// Stops soon after `cancel` is set.
pub fn warm_up(cancel: &AtomicBool) -> Result<(), RequestError> {
    let host = MemoryHost::default();
    let mut session = Session::default();
    let model = Mutex::new(Vec::new());
    let keep_model = |_, file: Option<Vec<u8>>| {
        if let (Some(file), Ok(mut model)) = (file, model.lock()) {
            *model = file;
        }
    };
    let context = JobContext {
        cancel,
        clock: &|| 0.0,
        send: &keep_model,
    };
    let mut ask = |request: Request| {
        if cancel.load(Relaxed) {
            return Err(RequestError::Cancelled);
        }
        match session.reply(&request, &host)? {
            Reply::Job(job) => job(&context).map(drop),
            Reply::Response(_) => Ok(()),
        }
    };

    let recipe = Recipe::from_json(RECIPE).map_err(RequestError::refused)?;
    let files = vec![host.add(made_up_csv().into_bytes())];
    let table = TableRef::cleaned(&files, &recipe);
    for table in [table.clone().raw(), table] {
        ask(Open { table }.into())?;
    }
    ask(Request::from(Run {
        files: files.clone(),
        recipe,
    }))?;
    let model = model.lock().map(|own| own.clone()).unwrap_or_default();
    ask(Request::from(ScoreFile {
        models: vec![host.add(model)],
        files,
        options: DataOptions::default(),
        apply_filters: false,
        parquet: false,
    }))
}

/// It has the usual kinds of column.
fn made_up_csv() -> String {
    let mut csv = "time,kind,size,count,hour,code,length,price,offset,amount,label\n".to_owned();
    for row in 0..ROWS {
        let [a, b, c, d, e, f, g, h] = xxh3_64(&row.to_le_bytes()).to_le_bytes().map(u32::from);
        let kind = ["red", "green", "light blue"][a as usize % 3];
        let size = ["S", "M", "L", "XL"][b as usize % 4];
        let amount = (a % 3) * e + f + g;
        // Writing to a string cannot fail.
        _ = writeln!(
            csv,
            "2020-01-{} 12:{}:00,{kind},{size},{},{},{},{e}.{},{}.5,-0.{h}{g},{amount}.25,{}",
            10 + c % 20,
            10 + h % 50,
            c % 6,
            d % 24,
            7 * d + b,
            a % 100,
            f % 40,
            u8::from(amount + h > 500),
        );
    }
    csv
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_runs_to_its_end_unless_it_is_cancelled() {
        assert_eq!(warm_up(&AtomicBool::new(false)), Ok(()));
        let cancelled = warm_up(&AtomicBool::new(true));
        assert_eq!(cancelled, Err(RequestError::Cancelled));
    }

    #[test]
    fn every_experiment_gives_a_model() {
        let file = tablab_table::MemorySource {
            name: "made-up".to_owned(),
            bytes: made_up_csv().into_bytes(),
        };
        let recipe = Recipe::from_json(RECIPE).unwrap();
        let loaded = tablab_table::read(&[&file], &recipe.data).unwrap();
        let prepared = tablab_engine::prepare(&loaded, &recipe.steps);
        let control = tablab_engine::Control {
            cancel: &AtomicBool::new(false),
            clock: &|| 0.0,
            on_event: &|_| {},
        };
        let report = tablab_engine::run(&prepared, &recipe, &control).unwrap();
        assert_eq!(report.failures, []);
        assert_eq!(report.experiments.len(), recipe.experiments.len());
    }
}
