//! Rewriting a linked WebAssembly module for the download.

mod call_graph;
mod contents;
mod deferred;
mod function_order;
mod similarity;
mod split;
mod unshared;

pub use self::deferred::is_deferred;
pub use self::function_order::reordered;
pub use self::split::split;
pub use self::unshared::unshared;

type Reencoded<T> = Result<T, wasm_encoder::reencode::Error>;
