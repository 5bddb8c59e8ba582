//! Dividing a module's functions into those that come first and those that are deferred.

use std::collections::BTreeSet;

use anyhow::Result;
use wasmparser::{ExternalKind, Operator};

use super::contents::Contents;

/// Each set is of functions' indices.
#[derive(Default)]
pub struct Division {
    /// The imported functions are among them.
    pub primary: BTreeSet<u32>,
    pub deferred: BTreeSet<u32>,
    /// The deferred functions that the primary module calls, exports or has in a table.
    pub entries: BTreeSet<u32>,
    /// The primary functions that deferred ones call.
    pub shared: BTreeSet<u32>,
}

impl Division {
    /// `is_deferred` takes a function's name and size. A function is primary if it can be reached
    /// without passing one of those.
    pub fn new(contents: &Contents, is_deferred: impl Fn(&str, usize) -> bool) -> Result<Self> {
        let is_listed = |function: u32| {
            let name = contents.names.get(&(function as usize));
            let known = name.zip(contents.body(function));
            known.is_some_and(|(name, body)| is_deferred(name, body.as_bytes().len()))
        };
        let exports = contents.exports.iter();
        let exported = exports.filter(|export| export.kind == ExternalKind::Func);
        let mut waiting = Vec::from_iter(0..contents.n_imported() as u32);
        waiting.extend(exported.map(|export| export.index));
        waiting.extend(&contents.referenced);

        let mut division = Self::default();
        while let Some(function) = waiting.pop() {
            if is_listed(function) {
                division.entries.insert(function);
            } else if division.primary.insert(function) {
                waiting.extend(callees(contents, function)?);
            }
        }
        waiting.extend(&division.entries);
        while let Some(function) = waiting.pop() {
            if division.primary.contains(&function) {
                division.shared.insert(function);
            } else if division.deferred.insert(function) {
                waiting.extend(callees(contents, function)?);
            }
        }
        Ok(division)
    }
}

fn callees(contents: &Contents, function: u32) -> Result<Vec<u32>> {
    let Some(body) = contents.body(function) else {
        return Ok(Vec::new());
    };
    let mut found = Vec::new();
    for operator in body.get_operators_reader()? {
        if let Operator::Call { function_index }
        | Operator::ReturnCall { function_index }
        | Operator::RefFunc { function_index } = operator?
        {
            found.push(function_index);
        }
    }
    Ok(found)
}
