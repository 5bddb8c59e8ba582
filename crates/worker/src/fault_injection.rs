//! Real crashes for the browser tests: a run with an experiment named `panic`, `trap` or `exhaust`
//! does so on a pool thread.

use std::hint::black_box;

use tablab_format::protocol::{Request, RequestError};
use tablab_session::Reply;

pub fn inject(request: &Request, reply: Reply) -> Reply {
    let call = match request {
        Request::Run(call) => call,
        Request::RunWithCheckpoints(call) => &call.run,
        _ => return reply,
    };
    let has = |name: &str| {
        call.recipe
            .experiments
            .iter()
            .any(|experiment| experiment.name == name)
    };
    if has("panic") {
        Reply::Job(Box::new(|_| {
            rayon::broadcast(|thread| assert_eq!(thread.index(), 0));
            Err(RequestError::refused("No pool thread panicked."))
        }))
    } else if has("trap") {
        // In WebAssembly this traps, and calls no hook.
        Reply::Job(Box::new(|_| std::process::abort()))
    } else if has("exhaust") {
        let allocate = |()| black_box(Vec::<u8>::with_capacity(1 << 30));
        Reply::Job(Box::new(move |_| {
            black_box([(); 5].map(allocate));
            Err(RequestError::refused("Memory did not run out."))
        }))
    } else {
        reply
    }
}
