//! How a caller follows and stops long work.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use tablab_format::report::{ExperimentReport, Failure, StageTime};
use tablab_learn::progress::Progress;

/// Progress is sent at most this many times.
const TICKS: u64 = 200;
const UNITS: u64 = TICKS << 32;

#[derive(Clone, Copy)]
pub struct Control<'a> {
    pub cancel: &'a AtomicBool,
    /// Seconds since any fixed moment.
    pub clock: &'a (dyn Fn() -> f64 + Sync),
    /// Called from whichever thread did the work.
    pub on_event: &'a (dyn Fn(Event) + Sync),
}

#[derive(Debug, Clone)]
pub enum Event {
    Progress { done: f64, total: f64 },
    Finished(Box<ExperimentResult>),
    Failed(Failure),
}

#[derive(Debug, Clone)]
pub struct ExperimentResult {
    pub report: ExperimentReport,
    pub model_json: String,
}

impl Control<'_> {
    /// Runs `work` and turns its progress into events.
    pub(crate) fn with_progress<T>(&self, work: impl FnOnce(&Progress) -> T) -> T {
        let done = AtomicU64::new(0);
        let send = |ticks: u64| {
            (self.on_event)(Event::Progress {
                done: ticks as f64,
                total: TICKS as f64,
            })
        };
        let report = |share: f64| {
            let added = (share * UNITS as f64) as u64;
            let before = done.fetch_add(added, Relaxed);
            if (before + added) >> 32 > before >> 32 {
                send(((before + added) >> 32).min(TICKS));
            }
        };
        send(0);
        let result = work(&Progress::new(self.cancel, &report, 1.0));
        if !self.cancel.load(Relaxed) {
            send(TICKS);
        }
        result
    }

    /// Runs `work`, and adds its time to `stages`.
    pub(crate) fn timed<T>(
        &self,
        name: &str,
        stages: &mut Vec<StageTime>,
        work: impl FnOnce() -> T,
    ) -> T {
        let start = (self.clock)();
        let result = work();
        add_stage(stages, name, (self.clock)() - start);
        result
    }
}

pub(crate) fn add_stage(stages: &mut Vec<StageTime>, name: &str, seconds: f64) {
    match stages.iter_mut().find(|stage| stage.name == name) {
        Some(stage) => stage.seconds += seconds,
        None => stages.push(StageTime {
            name: name.to_owned(),
            seconds,
        }),
    }
}
