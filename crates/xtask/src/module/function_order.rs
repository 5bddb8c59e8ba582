//! Reordering a module's functions, which takes about a seventh off it once it is gzipped.
//!
//! `wasm-bindgen` writes them by size. By name, the copies of one generic function are neighbours.
//! By likeness, so are functions that inlined the same code, and gzip finds more of their repeats.

use std::convert::Infallible;

use anyhow::Result;
use wasm_encoder::reencode::Reencode;
use wasm_encoder::{CodeSection, FunctionSection, Module};
use wasmparser::{CodeSectionReader, CustomSectionReader, FunctionSectionReader, Parser};

use super::Reencoded;
use super::contents::Contents;
use super::similarity::similar_order;

/// Likeness takes quadratic time. Only an unoptimised module has more.
const MAX_COMPARED_FUNCTIONS: usize = 40_000;

/// The same module with its functions in another order, and without the names.
pub fn reordered(wasm: &[u8]) -> Result<Vec<u8>> {
    let mut module = Module::new();
    let mut renumbering = Renumbering::new(&Contents::read(wasm)?);
    renumbering.parse_core_module(&mut module, Parser::new(0), wasm)?;
    Ok(module.finish())
}

/// `functions` are the indices of some that are not imported.
pub fn by_likeness(contents: &Contents, mut functions: Vec<u32>) -> Vec<u32> {
    functions.sort_by_key(|&function| contents.names.get(&(function as usize)));
    if functions.len() > MAX_COMPARED_FUNCTIONS {
        return functions;
    }
    let bodies = functions.iter().flat_map(|&own| contents.body(own));
    let bodies = Vec::from_iter(bodies.map(|body| body.as_bytes()));
    let alike = similar_order(&bodies).into_iter();
    alike.map(|place| functions[place]).collect()
}

struct Renumbering {
    /// Each defined function's former place among the defined ones, in the new order.
    order: Vec<usize>,
    /// By former index. Imports come first, and stay where they are.
    new_indices: Vec<u32>,
}

impl Renumbering {
    fn new(contents: &Contents) -> Self {
        let n_imported = contents.n_imported();
        let mut new_indices = Vec::from_iter(0..contents.function_types.len() as u32);
        let sorted = by_likeness(contents, new_indices[n_imported..].to_vec());
        for (new, &former) in (n_imported as u32..).zip(&sorted) {
            new_indices[former as usize] = new;
        }
        let places = sorted.iter().map(|&former| former as usize - n_imported);
        Self {
            order: places.collect(),
            new_indices,
        }
    }
}

impl Reencode for Renumbering {
    type Error = Infallible;

    fn function_index(&mut self, former: u32) -> Reencoded<u32> {
        Ok(self.new_indices[former as usize])
    }

    fn parse_function_section(
        &mut self,
        functions: &mut FunctionSection,
        section: FunctionSectionReader,
    ) -> Reencoded<()> {
        let types = section.into_iter().collect::<Result<Vec<_>, _>>()?;
        for &former in &self.order {
            functions.function(types[former]);
        }
        Ok(())
    }

    fn parse_code_section(
        &mut self,
        code: &mut CodeSection,
        section: CodeSectionReader,
    ) -> Reencoded<()> {
        let bodies = section.into_iter().collect::<Result<Vec<_>, _>>()?;
        for former in self.order.clone() {
            self.parse_function_body(code, bodies[former].clone())?;
        }
        Ok(())
    }

    fn parse_custom_section(
        &mut self,
        module: &mut Module,
        section: CustomSectionReader,
    ) -> Reencoded<()> {
        if section.name() != "name" {
            module.section(&self.custom_section(section)?);
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use wasm_encoder::{ExportKind, ExportSection, Function, NameMap, NameSection, TypeSection};

    use super::*;

    /// Each function calls the one given beside its name, and the one called `b` is exported.
    fn module(functions: &[(&str, u32)], is_named: bool) -> Vec<u8> {
        let mut types = TypeSection::new();
        types.ty().function([], []);
        let mut declared = FunctionSection::new();
        let mut exports = ExportSection::new();
        let mut code = CodeSection::new();
        let mut names = NameMap::new();
        for (index, &(name, callee)) in (0..).zip(functions) {
            let mut body = Function::new([]);
            body.instructions().call(callee).end();
            declared.function(0);
            code.function(&body);
            names.append(index, name);
            if name == "b" {
                exports.export(name, ExportKind::Func, index);
            }
        }
        let mut module = Module::new();
        module
            .section(&types)
            .section(&declared)
            .section(&exports)
            .section(&code);
        if is_named {
            let mut section = NameSection::new();
            section.functions(&names);
            module.section(&section);
        }
        module.finish()
    }

    #[test]
    fn calls_and_exports_follow_their_functions() {
        let sorted = reordered(&module(&[("c", 1), ("a", 1), ("b", 0)], true)).unwrap();
        assert_eq!(sorted, module(&[("a", 0), ("b", 2), ("c", 0)], false));
    }
}
