//! Putting work off to later tasks of the event loop.

use std::cell::Cell;
use std::time::Duration;

use leptos::prelude::set_timeout;

thread_local! {
    static PENDING_PAINTS: Cell<usize> = const { Cell::new(0) };
}

/// Resolves in a later task, once the browser has had its turn.
pub async fn next_task() {
    let (sender, receiver) = futures_channel::oneshot::channel();
    set_timeout(move || _ = sender.send(()), Duration::ZERO);
    _ = receiver.await;
}

/// Each chart is painted in a task of its own, so that many of them never block the page for long.
pub fn queue_paint(paint: impl FnOnce() + 'static) {
    PENDING_PAINTS.set(PENDING_PAINTS.get() + 1);
    let task = move || {
        paint();
        PENDING_PAINTS.set(PENDING_PAINTS.get() - 1);
    };
    set_timeout(task, Duration::ZERO);
}

/// Resolves once every chart on the page shows its latest figure.
pub async fn all_painted() {
    next_task().await;
    while PENDING_PAINTS.get() > 0 {
        next_task().await;
    }
}
