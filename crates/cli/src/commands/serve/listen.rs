//! Accepting connections, and letting the open requests finish once told to stop.

use std::convert::Infallible;
use std::future::poll_fn;
use std::net::SocketAddr;
use std::pin::pin;
use std::sync::Arc;
use std::task::Poll;
use std::time::Duration;

use anyhow::{Context, Result};
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::server::graceful::{GracefulShutdown, Watcher};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::{Notify, Semaphore};
use tokio::time::{Instant, sleep, timeout};

use super::routes::Service;
use crate::log;

/// Further connections wait their turn. With the limit on a body, this bounds the memory.
const MAX_CONNECTIONS: usize = 256;

pub async fn until_stopped(address: SocketAddr, service: Arc<Service>) -> Result<()> {
    let failed = || format!("Tablab could not listen on {address}; try another --port");
    let listener = TcpListener::bind(address).await.with_context(failed)?;
    let stop = stop_signal()?;
    let open = GracefulShutdown::new();
    let names: Vec<&str> = service
        .scorers
        .iter()
        .map(|scorer| scorer.model().name.as_str())
        .collect();
    log::line(format_args!(
        "Serving {} at http://{}",
        names.join(", "),
        listener.local_addr()?
    ));
    first_of(stop.notified(), accept(&listener, &service, &open)).await;
    drop(listener);
    log::line("Stopping, once the open requests are answered.");
    // Time for a request's head, and then for the rest.
    _ = timeout(2 * service.timeout, open.shutdown()).await;
    Ok(())
}

/// A second Ctrl-C does not wait.
fn stop_signal() -> Result<Arc<Notify>> {
    let stop = Arc::new(Notify::new());
    let notify = stop.clone();
    let mut is_repeat = false;
    let handler = move || {
        if std::mem::replace(&mut is_repeat, true) {
            std::process::exit(130)
        } else {
            notify.notify_one()
        }
    };
    ctrlc::set_handler(handler).context("Ctrl-C could not be watched for")?;
    Ok(stop)
}

async fn first_of(one: impl Future, other: impl Future) {
    let mut one = pin!(one);
    let mut other = pin!(other);
    poll_fn(|context| {
        let is_done =
            one.as_mut().poll(context).is_ready() || other.as_mut().poll(context).is_ready();
        if is_done {
            Poll::Ready(())
        } else {
            Poll::Pending
        }
    })
    .await
}

async fn accept(listener: &TcpListener, service: &Arc<Service>, open: &GracefulShutdown) {
    let permits = Arc::new(Semaphore::new(MAX_CONNECTIONS));
    while let Ok(permit) = permits.clone().acquire_owned().await {
        let Ok((stream, _)) = listener.accept().await else {
            // Such as too many open files, which passes as connections close.
            sleep(Duration::from_millis(50)).await;
            continue;
        };
        let connection = serve_connection(stream, service.clone(), open.watcher());
        tokio::spawn(async move {
            connection.await;
            drop(permit);
        });
    }
}

async fn serve_connection(stream: TcpStream, service: Arc<Service>, watcher: Watcher) {
    _ = stream.set_nodelay(true);
    let time_limit = service.timeout;
    let (request_time, last_request_time) = tokio::sync::watch::channel(Instant::now());
    let respond = service_fn(move |request| {
        request_time.send_replace(Instant::now());
        let service = service.clone();
        async move { Ok::<_, Infallible>(service.respond(request).await) }
    });
    let mut builder = http1::Builder::new();
    let builder = builder
        .timer(TokioTimer::new())
        .header_read_timeout(time_limit)
        .half_close(true);
    // A client that never reads its answer would otherwise keep its place for ever.
    let stalled = async {
        while last_request_time.borrow().elapsed() < 3 * time_limit {
            sleep(time_limit).await;
        }
    };
    first_of(
        watcher.watch(builder.serve_connection(TokioIo::new(stream), respond)),
        stalled,
    )
    .await;
}
