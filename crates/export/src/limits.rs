//! The limits on what is exported.

/// The levels or values that the result of UPPER or LOWER is compared with in ONNX, where each
/// takes a node.
pub const CASED_LEVELS: usize = 1000;
/// Bytes of one step in a script. A part that a stored expression shares is written out each time
/// it is used.
pub const STEP_BYTES: usize = 1_000_000;
/// Calls within calls in one step of a script. Python's parser gives up at 200 brackets.
pub const STEP_DEPTH: usize = 60;
