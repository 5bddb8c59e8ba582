//! Splitting a module in two, as Emscripten's `wasm-split` does, so that some of its functions are
//! fetched on first use.
//!
//! In the primary module, a stub takes the place of each deferred function that it refers to. The
//! stub calls the export [`LOADER`], and then a new slot of the function table. The deferred module
//! fills those slots. It has no state: it imports the primary's memory, tables and globals.

use std::borrow::Cow;
use std::collections::HashMap;
use std::convert::Infallible;

use anyhow::{Context, Result};
use wasm_encoder::reencode::Reencode;
use wasm_encoder::{
    CodeSection, ConstExpr, ElementSection, Elements, EntityType, ExportKind, ExportSection,
    Function, FunctionSection, ImportSection, Module, TableSection, TypeSection,
};
use wasmparser::{
    CodeSectionReader, CustomSectionReader, ExportSectionReader, FunctionSectionReader, Parser,
    Payload, TableSectionReader,
};

use super::Reencoded;
use super::call_graph::Division;
use super::contents::Contents;
use super::function_order::by_likeness;

/// It must see to it that the deferred module is instantiated on the calling thread.
const LOADER: &str = "load_deferred";
/// The name under which the deferred module imports the primary's exports.
const PRIMARY: &str = "primary";
const FUNCTION_TABLE: u32 = 0;

/// The primary and the deferred module, each in the order that gzips best.
pub fn split(wasm: &[u8], is_deferred: impl Fn(&str, usize) -> bool) -> Result<[Vec<u8>; 2]> {
    let contents = Contents::read(wasm)?;
    let division = Division::new(&contents, is_deferred)?;
    let loader = contents.exports.iter().find(|own| own.name == LOADER);
    let table = contents.tables.get(FUNCTION_TABLE as usize);
    let plan = Plan {
        loader: loader.context("The module exports no loader")?.index,
        first_slot: table.context("The module has no table")?.initial as u32,
        contents: &contents,
        division: &division,
    };
    Ok([plan.primary(wasm)?, plan.deferred(wasm)?])
}

struct Plan<'a> {
    contents: &'a Contents<'a>,
    division: &'a Division,
    loader: u32,
    first_slot: u32,
}

impl Plan<'_> {
    /// What the primary module exports for the other: each with its name, and its former index.
    fn links(&self) -> impl Iterator<Item = (String, ExportKind, u32)> {
        let all = |kind, count: usize| (0..count as u32).map(move |index| (kind, index));
        let functions = self.division.shared.iter();
        let links = functions
            .map(|&function| (ExportKind::Func, function))
            .chain(all(ExportKind::Table, self.contents.tables.len()))
            .chain(all(ExportKind::Memory, self.contents.memories.len()))
            .chain(all(ExportKind::Global, self.contents.globals.len()));
        let named = |(place, (kind, index)): (usize, _)| (place.to_string(), kind, index);
        links.enumerate().map(named)
    }

    /// The new indices go to `imported`, then to `defined`, then to `stubs`.
    fn writer(&self, imported: Vec<u32>, defined: Vec<u32>, stubs: Vec<u32>) -> Writer<'_> {
        let defined = by_likeness(self.contents, defined);
        let all = imported.iter().chain(&defined).chain(&stubs);
        Writer {
            plan: self,
            new_indices: all.copied().zip(0..).collect(),
            defined,
            stubs,
        }
    }

    fn primary(&self, wasm: &[u8]) -> Result<Vec<u8>> {
        let is_imported = |function: &u32| self.contents.body(*function).is_none();
        let (imported, defined) = self.division.primary.iter().copied().partition(is_imported);
        let stubs = self.division.entries.iter().copied().collect();
        let mut module = Module::new();
        let mut writer = self.writer(imported, defined, stubs);
        writer.parse_core_module(&mut module, Parser::new(0), wasm)?;
        Ok(module.finish())
    }

    fn deferred(&self, wasm: &[u8]) -> Result<Vec<u8>> {
        let imported = self.division.shared.iter().copied().collect();
        let defined = self.division.deferred.iter().copied().collect();
        let mut writer = self.writer(imported, defined, Vec::new());
        let mut types = TypeSection::new();
        for payload in Parser::new(0).parse_all(wasm) {
            if let Payload::TypeSection(section) = payload? {
                writer.parse_type_section(&mut types, section)?;
            }
        }
        let mut imports = ImportSection::new();
        for (name, kind, index) in self.links() {
            imports.import(PRIMARY, &name, writer.type_of(kind, index as usize)?);
        }
        let entries = self.division.entries.iter();
        let entries = entries.map(|entry| writer.new_indices[entry]).collect();
        let mut elements = ElementSection::new();
        let first_slot = ConstExpr::i32_const(self.first_slot as i32);
        elements.active(None, &first_slot, Elements::Functions(Cow::Owned(entries)));

        let mut module = Module::new();
        module.section(&types).section(&imports);
        module.section(&writer.functions()).section(&elements);
        module.section(&writer.code()?);
        Ok(module.finish())
    }
}

/// Writes one of the two modules. Its lists are of former indices.
struct Writer<'a> {
    plan: &'a Plan<'a>,
    defined: Vec<u32>,
    stubs: Vec<u32>,
    new_indices: HashMap<u32, u32>,
}

impl Writer<'_> {
    fn type_of(&mut self, kind: ExportKind, index: usize) -> Reencoded<EntityType> {
        let contents = self.plan.contents;
        Ok(match kind {
            ExportKind::Func => EntityType::Function(contents.function_types[index]),
            ExportKind::Table => self.grown_table(index)?.into(),
            ExportKind::Memory => self.memory_type(contents.memories[index])?.into(),
            _ => self.global_type(contents.globals[index])?.into(),
        })
    }

    fn grown_table(&mut self, index: usize) -> Reencoded<wasm_encoder::TableType> {
        let mut table = self.table_type(self.plan.contents.tables[index])?;
        if index == FUNCTION_TABLE as usize {
            let n_slots = self.plan.division.entries.len() as u64;
            table.minimum += n_slots;
            table.maximum = table.maximum.map(|maximum| maximum + n_slots);
        }
        Ok(table)
    }

    fn functions(&self) -> FunctionSection {
        let mut functions = FunctionSection::new();
        for &function in self.defined.iter().chain(&self.stubs) {
            functions.function(self.plan.contents.function_types[function as usize]);
        }
        functions
    }

    fn code(&mut self) -> Reencoded<CodeSection> {
        let contents = self.plan.contents;
        let mut code = CodeSection::new();
        for body in self
            .defined
            .clone()
            .iter()
            .flat_map(|&own| contents.body(own))
        {
            self.parse_function_body(&mut code, body.clone())?;
        }
        for (slot, &function) in (self.plan.first_slot..).zip(&self.stubs) {
            code.function(&self.stub(contents.function_types[function as usize], slot));
        }
        Ok(code)
    }

    fn stub(&self, function_type: u32, slot: u32) -> Function {
        let mut stub = Function::new([]);
        let mut instructions = stub.instructions();
        instructions.call(self.new_indices[&self.plan.loader]);
        for param in 0..self.plan.contents.n_params[function_type as usize] {
            instructions.local_get(param as u32);
        }
        instructions.i32_const(slot as i32);
        instructions.call_indirect(FUNCTION_TABLE, function_type);
        instructions.end();
        stub
    }
}

impl Reencode for Writer<'_> {
    type Error = Infallible;

    fn function_index(&mut self, former: u32) -> Reencoded<u32> {
        Ok(self.new_indices[&former])
    }

    fn parse_function_section(
        &mut self,
        functions: &mut FunctionSection,
        _: FunctionSectionReader,
    ) -> Reencoded<()> {
        *functions = self.functions();
        Ok(())
    }

    fn parse_table_section(
        &mut self,
        tables: &mut TableSection,
        section: TableSectionReader,
    ) -> Reencoded<()> {
        let n_tables = self.plan.contents.tables.len();
        for index in n_tables - section.count() as usize..n_tables {
            tables.table(self.grown_table(index)?);
        }
        Ok(())
    }

    fn parse_export_section(
        &mut self,
        exports: &mut ExportSection,
        section: ExportSectionReader,
    ) -> Reencoded<()> {
        for export in section {
            self.parse_export(exports, export?)?;
        }
        for (name, kind, former) in self.plan.links() {
            let index = match kind {
                ExportKind::Func => self.new_indices[&former],
                _ => former,
            };
            exports.export(&name, kind, index);
        }
        Ok(())
    }

    fn parse_code_section(
        &mut self,
        code: &mut CodeSection,
        _: CodeSectionReader,
    ) -> Reencoded<()> {
        *code = self.code()?;
        Ok(())
    }

    fn parse_custom_section(&mut self, _: &mut Module, _: CustomSectionReader) -> Reencoded<()> {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use wasm_encoder::{NameMap, NameSection, RefType, TableType};
    use wasmparser::Validator;

    use super::*;

    /// The first two are exported. Each calls those that are given beside its name.
    fn module(functions: &[(&str, &[u32])]) -> Vec<u8> {
        let mut types = TypeSection::new();
        types.ty().function([], []);
        let mut tables = TableSection::new();
        tables.table(TableType {
            element_type: RefType::FUNCREF,
            table64: false,
            minimum: 1,
            maximum: Some(1),
            shared: false,
        });
        let mut declared = FunctionSection::new();
        let mut exports = ExportSection::new();
        let mut code = CodeSection::new();
        let mut names = NameMap::new();
        for (index, &(name, callees)) in (0..).zip(functions) {
            let mut body = Function::new([]);
            for &callee in callees {
                body.instructions().call(callee);
            }
            body.instructions().end();
            declared.function(0);
            code.function(&body);
            names.append(index, name);
            if index < 2 {
                exports.export(name, ExportKind::Func, index);
            }
        }
        let mut name_section = NameSection::new();
        name_section.functions(&names);
        let mut module = Module::new();
        module.section(&types).section(&declared).section(&tables);
        module.section(&exports).section(&code);
        module.section(&name_section);
        module.finish()
    }

    #[test]
    fn what_only_a_deferred_function_calls_goes_with_it() {
        let whole = module(&[
            (LOADER, &[]),
            ("main", &[2, 3]),
            ("common", &[]),
            ("rare", &[2, 4]),
            ("helper", &[]),
        ]);
        let modules = split(&whole, |name, _| name == "rare").unwrap();
        for module in &modules {
            Validator::new().validate_all(module).unwrap();
        }
        let [primary, deferred] = modules.each_ref().map(|own| Contents::read(own).unwrap());
        // The loader, `main`, `common` and a stub, whose slot is the table's second.
        assert_eq!(primary.bodies.len(), 4);
        assert_eq!(primary.tables[0].initial, 2);
        assert_eq!(deferred.bodies.len(), 2);
        assert_eq!(deferred.n_imported(), 1);
        assert_eq!(deferred.referenced.len(), 1);
    }
}
