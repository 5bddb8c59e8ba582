//! What a module declares, by index.

use std::collections::HashMap;

use anyhow::Result;
use wasmparser::{
    CustomSectionReader, ElementItems, Export, FunctionBody, GlobalType, KnownCustom, MemoryType,
    Name, Parser, Payload, TableType, TypeRef,
};

#[derive(Default)]
pub struct Contents<'a> {
    /// How many parameters each type has.
    pub n_params: Vec<usize>,
    /// Each function's type. The imported ones come first.
    pub function_types: Vec<u32>,
    /// Those of the functions that are not imported.
    pub bodies: Vec<FunctionBody<'a>>,
    /// By function, without the crates' hashes.
    pub names: HashMap<usize, String>,
    pub tables: Vec<TableType>,
    pub memories: Vec<MemoryType>,
    pub globals: Vec<GlobalType>,
    pub exports: Vec<Export<'a>>,
    /// The start function, and those that a table holds.
    pub referenced: Vec<u32>,
}

impl<'a> Contents<'a> {
    pub fn read(wasm: &'a [u8]) -> Result<Self> {
        let mut contents = Self::default();
        for payload in Parser::new(0).parse_all(wasm) {
            contents.add(payload?)?;
        }
        Ok(contents)
    }

    pub fn n_imported(&self) -> usize {
        self.function_types.len() - self.bodies.len()
    }

    /// `None` for an imported function.
    pub fn body(&self, function: u32) -> Option<&FunctionBody<'a>> {
        let place = (function as usize).checked_sub(self.n_imported())?;
        self.bodies.get(place)
    }

    fn add(&mut self, payload: Payload<'a>) -> Result<()> {
        match payload {
            Payload::TypeSection(types) => {
                for function_type in types.into_iter_err_on_gc_types() {
                    self.n_params.push(function_type?.params().len());
                }
            }
            Payload::ImportSection(imports) => {
                for import in imports.into_imports() {
                    match import?.ty {
                        TypeRef::Func(index) => self.function_types.push(index),
                        TypeRef::Table(table) => self.tables.push(table),
                        TypeRef::Memory(memory) => self.memories.push(memory),
                        TypeRef::Global(global) => self.globals.push(global),
                        _ => {}
                    }
                }
            }
            Payload::FunctionSection(types) => self.function_types.extend(all(types)?),
            Payload::TableSection(tables) => {
                self.tables.extend(all(tables)?.iter().map(|own| own.ty));
            }
            Payload::MemorySection(memories) => self.memories.extend(all(memories)?),
            Payload::GlobalSection(globals) => {
                self.globals.extend(all(globals)?.iter().map(|own| own.ty));
            }
            Payload::ExportSection(exports) => self.exports = all(exports)?,
            Payload::StartSection { func, .. } => self.referenced.push(func),
            Payload::ElementSection(elements) => {
                for element in elements {
                    if let ElementItems::Functions(functions) = element?.items {
                        self.referenced.extend(all(functions)?);
                    }
                }
            }
            Payload::CodeSectionEntry(body) => self.bodies.push(body),
            Payload::CustomSection(section) => self.add_names(&section)?,
            _ => {}
        }
        Ok(())
    }

    fn add_names(&mut self, section: &CustomSectionReader) -> Result<()> {
        let KnownCustom::Name(subsections) = section.as_known() else {
            return Ok(());
        };
        for subsection in subsections {
            if let Name::Function(names) = subsection? {
                for naming in all(names)? {
                    let name = without_hashes(naming.name);
                    self.names.insert(naming.index as usize, name);
                }
            }
        }
        Ok(())
    }
}

fn all<T>(section: impl IntoIterator<Item = wasmparser::Result<T>>) -> Result<Vec<T>> {
    Ok(section.into_iter().collect::<Result<_, _>>()?)
}

/// From `core[7cf344395509d80d]::fmt` to `core::fmt`.
fn without_hashes(name: &str) -> String {
    let is_hash = |text: &str| text.len() > 8 && text.bytes().all(|byte| byte.is_ascii_hexdigit());
    let mut parts = name.split('[');
    let mut plain = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        match part.split_once(']') {
            Some((inside, rest)) if is_hash(inside) => plain += rest,
            _ => plain.extend(["[", part]),
        }
    }
    plain
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_loses_its_hashes_but_not_its_slices() {
        let name = "<[f64] as core[7cf344395509d80d]::fmt::Debug>::fmt[2]";
        assert_eq!(without_hashes(name), "<[f64] as core::fmt::Debug>::fmt[2]");
    }
}
