//! Real crashes for the browser tests: a run with an experiment named `panic` or `exhaust` does so on a pool thread.

use std::hint::black_box;

use tablab_format::protocol::Request;
use tablab_session::Reply;

pub fn planted(request: &Request, reply: Reply) -> Reply {
    let Request::Run(call) = request else {
        return reply;
    };
    let has = |name: &str| {
        call.recipe
            .experiments
            .iter()
            .any(|experiment| experiment.name == name)
    };
    if has("panic") {
        Reply::Job(Box::new(|_| {
            rayon::broadcast(|thread| assert_eq!(thread.index(), 0))
                .len()
                .to_string()
        }))
    } else if has("exhaust") {
        let block = || black_box(Vec::<u8>::with_capacity(1 << 30));
        Reply::Job(Box::new(move |_| {
            black_box([(); 5].map(|()| block())).len().to_string()
        }))
    } else {
        reply
    }
}
