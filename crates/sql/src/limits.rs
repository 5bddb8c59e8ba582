//! The sizes past which SQL is refused.

pub const CHARACTERS: usize = 200_000;
/// Brackets, calls, CASEs and subqueries within each other.
pub const NESTING: usize = 50;
/// Operators in one query. A chain of them is a deep tree, which the parser's library frees by
/// recursion.
pub const OPERATORS: usize = 4_000;
/// Subqueries and WITH clauses, each of which may hold a copy of the table.
pub const SELECTS: usize = 100;
/// One computed text.
pub const TEXT_BYTES: usize = 16 << 20;
/// All the text that one expression computes and has not yet let go.
pub const ALL_TEXT_BYTES: usize = 512 << 20;
