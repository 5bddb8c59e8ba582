//! Functions of text. Positions and lengths count characters.

use tablab_format::expr::Op;
use tablab_format::note::InputError;

use super::vector::Vector;
use crate::limits::TEXT_BYTES;

pub(super) fn apply(op: Op, args: &[&Vector], rows: usize) -> Result<Vector, InputError> {
    let text = |at: usize, row: usize| args[at].text(row);
    let test = |holds: fn(&str, &str) -> bool| {
        Vector::booleans(rows, |row| Some(holds(text(0, row)?, text(1, row)?)))
    };
    Ok(match op {
        Op::Length => Vector::numbers(rows, |row| Some(text(0, row)?.chars().count() as f64)),
        Op::Position => Vector::numbers(rows, |row| {
            let whole = text(0, row)?;
            Some(
                whole
                    .find(text(1, row)?)
                    .map_or(0, |found| whole[..found].chars().count() + 1) as f64,
            )
        }),
        Op::StartsWith => test(|whole, part| whole.starts_with(part)),
        Op::EndsWith => test(|whole, part| whole.ends_with(part)),
        Op::Like => test(like),
        _ => Vector::texts(rows, &|row, out| write(op, args, row, out))?,
    })
}

/// Appends a piece, unless the text is already past the limit, for which the caller will refuse it.
pub(super) fn push_bounded(out: &mut String, piece: &str) -> Option<()> {
    (out.len() <= TEXT_BYTES).then(|| out.push_str(piece))
}

fn write(op: Op, args: &[&Vector], row: usize, out: &mut String) -> Option<()> {
    let text = |at: usize| args[at].text(row);
    let integer = |at: usize| args[at].integer(row);
    let first = text(0)?;
    match op {
        Op::Upper => out.extend(first.chars().flat_map(char::to_uppercase)),
        Op::Lower => out.push_str(&first.to_lowercase()),
        Op::Reverse => out.extend(first.chars().rev()),
        Op::InitCap => {
            for word in first.split_inclusive(' ') {
                out.extend(word.chars().take(1).flat_map(char::to_uppercase));
                out.extend(word.chars().skip(1).flat_map(char::to_lowercase));
            }
        }
        Op::Concat => out.extend([first, text(1)?]),
        Op::ConcatWs => join((1..args.len()).filter_map(text), first, out)?,
        Op::TrimStart => {
            text(1).map(|cut| out.push_str(first.trim_start_matches(|c| cut.contains(c))))?
        }
        Op::TrimEnd => {
            text(1).map(|cut| out.push_str(first.trim_end_matches(|c| cut.contains(c))))?
        }
        Op::Replace => match (text(1)?, text(2)?) {
            ("", _) => out.push_str(first),
            (old, new) => join(first.split(old), new, out)?,
        },
        Op::Substring => {
            let position = integer(1)?;
            let start = if position < 0 {
                first.chars().count() as i64 + position
            } else {
                (position - 1).max(0)
            };
            let count = (start + integer(2)? - start.max(0)).max(0);
            out.extend(
                first
                    .chars()
                    .skip(start.max(0) as usize)
                    .take(count as usize),
            );
        }
        Op::SplitPart => {
            let delimiter = text(1)?;
            let which = integer(2).filter(|&which| which != 0)?;
            let parts = || {
                first
                    .split(delimiter)
                    .filter(|_| !delimiter.is_empty())
                    .chain(delimiter.is_empty().then_some(first))
            };
            let at = if which < 0 {
                parts().count() as i64 + which
            } else {
                which - 1
            };
            out.extend(usize::try_from(at).ok().and_then(|at| parts().nth(at)));
        }
        Op::PadStart | Op::PadEnd => {
            let length = (integer(1)?.max(0) as usize).min(TEXT_BYTES + 1);
            let filling = text(2)?
                .chars()
                .cycle()
                .take(length.saturating_sub(first.chars().count()));
            let kept = first.chars().take(length);
            if op == Op::PadStart {
                out.extend(filling.chain(kept))
            } else {
                out.extend(kept.chain(filling))
            }
        }
        _ => unreachable!("{op:?} does not give text"),
    }
    Some(())
}

fn join<'a>(parts: impl Iterator<Item = &'a str>, separator: &str, out: &mut String) -> Option<()> {
    parts.enumerate().try_for_each(|(at, part)| {
        push_bounded(out, if at == 0 { "" } else { separator })
            .and_then(|()| push_bounded(out, part))
    })
}

/// On a mismatch only the latest `%` need take one more character, so no pattern takes exponential
/// time.
fn like(text: &str, pattern: &str) -> bool {
    let mut text = text.chars();
    let mut pattern = pattern.chars();
    let mut retry = None;
    loop {
        let matches = match pattern.next() {
            Some('%') => {
                retry = Some((text.clone(), pattern.clone()));
                true
            }
            Some('_') => text.next().is_some(),
            Some('\\') => text.next() == pattern.next().or(Some('\\')),
            None if text.as_str().is_empty() => return true,
            wanted => text.next() == wanted,
        };
        if !matches {
            let Some((from, rest)) = &mut retry else {
                return false;
            };
            if from.next().is_none() {
                return false;
            }
            text = from.clone();
            pattern = rest.clone();
        }
    }
}
