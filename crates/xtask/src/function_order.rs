//! Reordering a module's functions, which takes about a seventh off it once it is gzipped.
//!
//! `wasm-bindgen` writes them by size. By name, the copies of one generic function are neighbours.
//! By likeness, so are functions that inlined the same code, and gzip finds more of their repeats.

use std::collections::HashMap;
use std::convert::Infallible;

use anyhow::Result;
use wasm_encoder::reencode::{self, Reencode};
use wasm_encoder::{CodeSection, FunctionSection, Module};
use wasmparser::{
    CodeSectionReader, CustomSectionReader, FunctionSectionReader, KnownCustom, Name, Parser,
    Payload, TypeRef,
};

use crate::similarity::similar_order;

/// Likeness takes quadratic time. Only an unoptimised module has more.
const MAX_COMPARED_FUNCTIONS: usize = 40_000;

type Reencoded<T> = Result<T, reencode::Error>;

/// The same module with its functions in another order, and without the names.
pub fn reordered(wasm: &[u8]) -> Result<Vec<u8>> {
    let mut module = Module::new();
    Renumbering::new(wasm)?.parse_core_module(&mut module, Parser::new(0), wasm)?;
    Ok(module.finish())
}

struct Renumbering {
    /// Each defined function's former place among the defined ones, in the new order.
    order: Vec<usize>,
    /// By former index. Imports come first, and stay where they are.
    new_indices: Vec<u32>,
}

impl Renumbering {
    fn new(wasm: &[u8]) -> Result<Self> {
        let mut n_imported = 0;
        let mut bodies = Vec::new();
        let mut names = HashMap::new();
        for payload in Parser::new(0).parse_all(wasm) {
            match payload? {
                Payload::ImportSection(imports) => {
                    for import in imports.into_imports() {
                        n_imported += usize::from(matches!(import?.ty, TypeRef::Func(_)));
                    }
                }
                Payload::CodeSectionEntry(body) => bodies.push(body.as_bytes()),
                Payload::CustomSection(section) => names.extend(function_names(&section)?),
                _ => {}
            }
        }
        let n_defined = bodies.len();
        let mut order = Vec::from_iter(0..n_defined);
        order.sort_by_key(|place| names.get(&(n_imported + place)));
        if n_defined <= MAX_COMPARED_FUNCTIONS {
            let by_name = Vec::from_iter(order.iter().map(|&place| bodies[place]));
            let alike = similar_order(&by_name).into_iter();
            order = alike.map(|place| order[place]).collect();
        }
        let mut new_indices = Vec::from_iter(0..(n_imported + n_defined) as u32);
        for (new, former) in order.iter().enumerate() {
            new_indices[n_imported + former] = (n_imported + new) as u32;
        }
        Ok(Self { order, new_indices })
    }
}

fn function_names<'a>(section: &CustomSectionReader<'a>) -> Result<Vec<(usize, &'a str)>> {
    let mut found = Vec::new();
    let KnownCustom::Name(subsections) = section.as_known() else {
        return Ok(found);
    };
    for subsection in subsections {
        if let Name::Function(names) = subsection? {
            for naming in names {
                let naming = naming?;
                found.push((naming.index as usize, naming.name));
            }
        }
    }
    Ok(found)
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
