//! Answers from the engine that follow the page's state.

use std::future::poll_fn;
use std::pin::Pin;
use std::sync::Arc;
use std::task::Poll;

use leptos::prelude::*;
use tablab_format::note::Note;
use tablab_format::protocol::{Call, Open, TableInfo, TableRef};
use tablab_format::schema::ColumnSummary;

use super::app::app;
use super::binding::SignalValue;
use crate::browser::engine::{self, WorkerError};

/// Runs futures that end with the component that made it, so that none touches a disposed signal.
#[derive(Clone, Copy)]
pub struct AsyncScope(StoredValue<()>);

impl AsyncScope {
    pub fn new() -> Self {
        Self(StoredValue::new(()))
    }

    pub fn spawn(self, future: impl Future<Output = ()> + 'static) {
        self.spawn_boxed(Box::pin(future));
    }

    fn spawn_boxed(self, mut future: Pin<Box<dyn Future<Output = ()>>>) {
        wasm_bindgen_futures::spawn_local(poll_fn(move |context| {
            if self.0.is_disposed() {
                Poll::Ready(())
            } else {
                untrack(|| future.as_mut().poll(context))
            }
        }));
    }
}

pub struct EngineResource<T: SignalValue> {
    /// The last answer. It stays while the next is awaited, and if that fails.
    value: RwSignal<Option<Arc<T>>>,
    pub error: RwSignal<Option<WorkerError>>,
    pub is_loading: RwSignal<bool>,
}

impl<T: SignalValue> Clone for EngineResource<T> {
    fn clone(&self) -> Self {
        *self
    }
}
impl<T: SignalValue> Copy for EngineResource<T> {}

impl<T: SignalValue> EngineResource<T> {
    /// Calls the engine whenever the request changes. Only one call is in flight at a time, so fast
    /// typing cannot build a queue.
    pub fn new<C: Call<Answer = T> + SignalValue>(
        request: impl Fn() -> Option<C> + Send + Sync + 'static,
    ) -> Self {
        Self::from_memo(Memo::new(move |_| request()))
    }

    /// Apart from `new`, so that it is compiled once for each kind of request.
    fn from_memo<C: Call<Answer = T> + SignalValue>(request: Memo<Option<C>>) -> Self {
        let resource = Self {
            value: RwSignal::new(None),
            error: RwSignal::new(None),
            is_loading: RwSignal::new(false),
        };
        let scope = AsyncScope::new();
        let refetch = move || {
            if !resource.is_loading.get_untracked() {
                resource.is_loading.set(true);
                scope.spawn(resource.fetch_latest(request));
            }
        };
        Effect::new(move || {
            request.with(|_| ());
            refetch();
        });
        Effect::new(move || {
            app().retries.track();
            let error = resource.error.get_untracked();
            if error.is_some_and(|error| error.is_retryable()) {
                refetch();
            }
        });
        resource
    }

    async fn fetch_latest<C: Call<Answer = T> + SignalValue>(self, request: Memo<Option<C>>) {
        loop {
            let sent = request.get();
            let answer = match sent.clone() {
                Some(sent) => engine::call(sent)
                    .await
                    .map(|answer| Some(Arc::new(answer))),
                None => Ok(None),
            };
            let error = answer.map(|answer| self.value.set(answer)).err();
            if request.get() == sent {
                self.error.set(error);
                return self.is_loading.set(false);
            }
        }
    }

    pub fn get(self) -> Option<Arc<T>> {
        self.value.get()
    }

    pub fn map<U>(self, read: impl FnOnce(&T) -> U) -> Option<U> {
        self.get().map(|value| read(&value))
    }
}

impl EngineResource<TableInfo> {
    pub fn open(table: Signal<Option<TableRef>>) -> Self {
        Self::new(move || table.get().map(|table| Open { table }))
    }

    pub fn column_names(self) -> Vec<String> {
        let Some(table) = self.get() else {
            return Vec::new();
        };
        table
            .columns
            .iter()
            .map(|column| column.name.clone())
            .collect()
    }

    pub fn columns(self) -> Vec<ColumnSummary> {
        self.map(|table| table.columns.clone()).unwrap_or_default()
    }

    pub fn notes(self) -> Vec<Note> {
        self.map(|table| table.notes.clone()).unwrap_or_default()
    }
}
