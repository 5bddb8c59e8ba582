//! Places in the SQL's text, and errors that point at them.

use tablab_format::note::InputError;

/// Start and end, in characters.
pub(crate) type Span = Option<(usize, usize)>;

pub(crate) fn error_at(message: impl Into<String>, span: Span) -> InputError {
    InputError {
        message: message.into(),
        span,
    }
}

pub(crate) fn unsupported(what: &str, span: Span) -> InputError {
    error_at(format!("Tablab's SQL does not support {what}."), span)
}

pub(crate) fn join(first: Span, second: Span) -> Span {
    first
        .into_iter()
        .chain(second)
        .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
}
