//! Answers from the engine that follow the page's state.

use std::future::poll_fn;
use std::sync::Arc;
use std::task::Poll;

use leptos::prelude::*;
use tablab_format::protocol::Call;

use super::{Value, app};
use crate::browser::engine::{self, Trouble};

/// Runs tasks that end when the part of the page that made this does, so that none touches a disposed signal.
#[derive(Clone, Copy)]
pub struct Tasks(StoredValue<()>);

impl Tasks {
    pub fn here() -> Self {
        Self(StoredValue::new(()))
    }

    pub fn spawn(self, task: impl Future<Output = ()> + 'static) {
        let mut task: std::pin::Pin<Box<dyn Future<Output = ()>>> = Box::pin(task);
        wasm_bindgen_futures::spawn_local(poll_fn(move |context| {
            if self.0.is_disposed() {
                Poll::Ready(())
            } else {
                untrack(|| task.as_mut().poll(context))
            }
        }));
    }
}

pub struct Remote<T: Value> {
    /// The last answer. It stays while the next is awaited, and if that fails.
    pub value: RwSignal<Option<Arc<T>>>,
    pub trouble: RwSignal<Option<Trouble>>,
    pub busy: RwSignal<bool>,
}

impl<T: Value> Clone for Remote<T> {
    fn clone(&self) -> Self {
        *self
    }
}
impl<T: Value> Copy for Remote<T> {}

impl<T: Value> Remote<T> {
    pub fn get(self) -> Option<Arc<T>> {
        self.value.get()
    }

    pub fn map<U>(self, read: impl FnOnce(&T) -> U) -> Option<U> {
        self.get().map(|value| read(&value))
    }
}

/// Asks whenever the request changes. Only one is in flight at a time, so fast typing cannot build a queue.
pub fn remote<C: Call<Answer: Value> + Value>(
    request: impl Fn() -> Option<C> + Send + Sync + 'static,
) -> Remote<C::Answer> {
    let remote = Remote {
        value: RwSignal::new(None),
        trouble: RwSignal::new(None),
        busy: RwSignal::new(false),
    };
    let wanted = Memo::new(move |_| request());
    let tasks = Tasks::here();
    let catch_up = move || {
        if remote.busy.get_untracked() {
            return;
        }
        remote.busy.set(true);
        tasks.spawn(async move {
            loop {
                let call = wanted.get();
                let answer = match call.clone() {
                    Some(call) => engine::ask(call).await.map(|answer| Some(Arc::new(answer))),
                    None => Ok(None),
                };
                let trouble = answer.map(|answer| remote.value.set(answer)).err();
                if wanted.get() == call {
                    remote.trouble.set(trouble);
                    return remote.busy.set(false);
                }
            }
        });
    };
    Effect::new(move || {
        wanted.with(|_| ());
        catch_up();
    });
    Effect::new(move || {
        app().retries.track();
        if remote
            .trouble
            .with_untracked(|trouble| trouble.as_ref().is_some_and(Trouble::may_pass))
        {
            catch_up();
        }
    });
    remote
}
