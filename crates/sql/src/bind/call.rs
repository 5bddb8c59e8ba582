//! A function call as it was written, and the check of how many arguments it has.

use sqlparser::ast;
use tablab_format::note::InputError;

use crate::parse::{Span, error_at};

/// No upper bound on the number of arguments.
pub(super) const VARIADIC: usize = usize::MAX;

/// A call as it was written.
pub(super) struct FunctionCall<'a> {
    pub name: String,
    pub span: Span,
    pub args: Vec<&'a ast::Expr>,
    pub star: bool,
    pub distinct: bool,
    pub filter: Option<&'a ast::Expr>,
}

pub(super) fn check_arity(
    name: &str,
    count: usize,
    min_args: usize,
    max_args: usize,
    span: Span,
) -> Result<(), InputError> {
    let wanted = match (min_args, max_args) {
        _ if (min_args..=max_args).contains(&count) => return Ok(()),
        (0, 0) => "no arguments".to_owned(),
        (1, 1) => "1 argument".to_owned(),
        (_, VARIADIC) => format!("{min_args} or more arguments"),
        _ if min_args == max_args => format!("{min_args} arguments"),
        _ => format!("{min_args} or {max_args} arguments"),
    };
    Err(error_at(
        format!("`{}` takes {wanted}, not {count}.", name.to_uppercase()),
        span,
    ))
}
