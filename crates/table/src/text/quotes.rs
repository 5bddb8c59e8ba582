//! Finds where a quoted cell ends. A quote that is never properly closed is an ordinary character.

use memchr::{memchr, memchr2};

use super::dialect::Dialect;
use crate::limits;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Quoted {
    /// `close` is the closing quote and `end` the delimiter or line end after it.
    Cell {
        close: usize,
        end: usize,
        escape: Option<u8>,
    },
    Stray,
    /// More text is needed to tell.
    Unfinished,
}

/// Reads the cell whose opening quote is at `open`. `complete` says that no more text will follow.
pub(super) fn quoted(bytes: &[u8], open: usize, dialect: Dialect, complete: bool) -> Quoted {
    let window = &bytes[..bytes.len().min(open + 2 * limits::CELL_BYTES)];
    let cell = QuoteSearch {
        bytes: window,
        open,
        dialect,
        complete: complete || window.len() < bytes.len(),
    };
    let (standard, saw_backslash) = cell.escaped_by(bytes[open]);
    let is_valid = match standard {
        Quoted::Cell { close, .. } => {
            !saw_backslash || memchr2(b'\n', b'\r', &bytes[open..close]).is_none()
        }
        Quoted::Stray => false,
        Quoted::Unfinished => true,
    };
    if is_valid {
        return standard;
    }
    // Spark and MySQL put a backslash before a quote, where others double it.
    match (
        if saw_backslash {
            cell.escaped_by(b'\\').0
        } else {
            Quoted::Stray
        },
        standard,
    ) {
        (Quoted::Stray, Quoted::Stray) => cell.unescaped(),
        (Quoted::Stray, found) | (found, _) => found,
    }
}

struct QuoteSearch<'a> {
    bytes: &'a [u8],
    open: usize,
    dialect: Dialect,
    complete: bool,
}

impl QuoteSearch<'_> {
    fn out_of_text(&self) -> Quoted {
        if self.complete {
            Quoted::Stray
        } else {
            Quoted::Unfinished
        }
    }

    fn closed_at(&self, close: usize, escape: Option<u8>) -> Quoted {
        let padding = self.bytes[close + 1..]
            .iter()
            .take_while(|&&byte| self.dialect.is_padding(byte))
            .count();
        let end = close + 1 + padding;
        match self.bytes.get(end) {
            None if !self.complete => Quoted::Unfinished,
            Some(&byte) if !self.dialect.ends_cell(byte) => Quoted::Stray,
            _ => Quoted::Cell { close, end, escape },
        }
    }

    /// Also says whether any quote on the way had a backslash before it.
    fn escaped_by(&self, escape: u8) -> (Quoted, bool) {
        let quote = self.bytes[self.open];
        let mut at = self.open + 1;
        let mut escaped = None;
        let mut saw_backslash = false;
        while let Some(found) = self
            .bytes
            .get(at..)
            .and_then(|rest| memchr2(quote, escape, rest))
        {
            at += found;
            saw_backslash |= self.bytes[at - 1] == b'\\';
            if self.bytes[at] == quote
                && (escape != quote || self.bytes.get(at + 1) != Some(&quote))
            {
                return (self.closed_at(at, escaped), saw_backslash);
            }
            escaped = Some(escape);
            at += 2;
        }
        (self.out_of_text(), saw_backslash)
    }

    /// Accepts `"the "big" one"`: pairs of bare quotes within one line, none of which opens another
    /// cell.
    fn unescaped(&self) -> Quoted {
        let quote = self.bytes[self.open];
        let mut from = self.open + 1;
        let mut inner = 0;
        while let Some(at) = memchr(quote, &self.bytes[from..]).map(|found| from + found) {
            if memchr2(b'\n', b'\r', &self.bytes[from..at]).is_some()
                || self.dialect.ends_cell(self.bytes[at - 1])
            {
                return Quoted::Stray;
            }
            match self.closed_at(at, None) {
                Quoted::Stray => {}
                Quoted::Cell { .. } if inner % 2 == 1 && quote == b'"' => {}
                found => return found,
            }
            from = at + 1;
            inner += 1;
        }
        if memchr2(b'\n', b'\r', &self.bytes[from..]).is_some() {
            Quoted::Stray
        } else {
            self.out_of_text()
        }
    }
}
