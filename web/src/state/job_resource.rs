//! Answers that take a job, and follow the page's state.

use std::sync::Arc;

use leptos::prelude::*;
use tablab_format::project::FileRef;
use tablab_format::protocol::{Call, TableRef};
use web_sys::Blob;

use super::binding::SignalValue;
use super::project::{JobProgress, ProjectState};
use super::training::run_job;
use crate::browser::engine::WorkerError;
use crate::browser::files;

/// A table that the engine made. Its bytes go when this does.
#[derive(PartialEq)]
pub struct ComputedTable(FileRef);

impl ComputedTable {
    pub fn new(blob: Blob) -> Self {
        Self(files::register("computed", blob))
    }

    pub fn table(&self) -> TableRef {
        TableRef::computed(self.0.clone())
    }
}

impl Drop for ComputedTable {
    fn drop(&mut self) {
        files::release(&self.0);
    }
}

/// All of a [`JobResource`] but its answer.
#[derive(Clone, Copy)]
pub struct JobState {
    pub error: RwSignal<Option<WorkerError>>,
    pub is_waiting: RwSignal<bool>,
    computed: RwSignal<Option<ComputedTable>>,
    attempt: RwSignal<u32>,
}

impl JobState {
    pub fn retry(self) {
        *self.attempt.write() += 1;
    }

    /// The table that came with the answer.
    pub fn table(self) -> Option<TableRef> {
        self.computed.read().as_ref().map(ComputedTable::table)
    }
}

pub struct JobResource<T: SignalValue> {
    value: RwSignal<Option<Arc<T>>>,
    pub job: JobState,
}

impl<T: SignalValue> Clone for JobResource<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T: SignalValue> Copy for JobResource<T> {}

impl<T: SignalValue> JobResource<T> {
    /// Runs the request whenever it changes, once no other job is running. An answer is never
    /// shown beside another request than its own.
    pub fn new<C: Call<Answer = T> + SignalValue>(
        state: ProjectState,
        label: &'static str,
        request: impl Fn() -> Option<C> + Send + Sync + 'static,
    ) -> Self {
        Self::from_boxed(state, label, Box::new(request))
    }

    fn from_boxed<C: Call<Answer = T> + SignalValue>(
        state: ProjectState,
        label: &'static str,
        request: Box<dyn Fn() -> Option<C> + Send + Sync>,
    ) -> Self {
        let value = RwSignal::new(None);
        let job = JobState {
            error: RwSignal::default(),
            is_waiting: RwSignal::default(),
            computed: RwSignal::default(),
            attempt: RwSignal::default(),
        };
        let wanted = Memo::new(move |_| Some((request()?, job.attempt.get())));
        let start = move |sent: (C, u32)| {
            // At once, so that no other resource finds the engine idle before this job begins.
            let fraction = 0.0;
            state.job.set(Some(JobProgress { label, fraction }));
            // The job belongs to the project, so that its progress bar goes even if this has gone.
            state.scope.spawn(async move {
                let result = run_job(state, label, sent.0.clone(), &mut |_, _| {}).await;
                if wanted.try_get().flatten() != Some(sent) {
                    return;
                }
                job.is_waiting.set(false);
                match result {
                    Ok((answer, mut blobs)) => {
                        value.set(Some(Arc::new(answer)));
                        job.computed.set(blobs.pop().map(ComputedTable::new));
                    }
                    Err(error) => job.error.set(Some(error)),
                }
            });
        };
        // The effect's value is the request that was last sent.
        Effect::new(move |sent: Option<Option<(C, u32)>>| {
            let wanted = wanted.get();
            if sent.flatten() == wanted && wanted.is_some() {
                return wanted;
            }
            value.set(None);
            job.computed.set(None);
            job.error.set(None);
            job.is_waiting.set(wanted.is_some());
            let sent = wanted.filter(|_| state.is_idle.get())?;
            start(sent.clone());
            Some(sent)
        });
        Self { value, job }
    }

    pub fn get(self) -> Option<Arc<T>> {
        self.value.get()
    }
}
