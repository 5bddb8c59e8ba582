//! The same module for a memory that is not shared, as a page without threads must use.
//!
//! Atomic instructions are valid on any memory. Only waiting is not, and a lone thread never waits.

use std::convert::Infallible;

use anyhow::Result;
use wasm_encoder::reencode::{Reencode, utils};
use wasm_encoder::{CodeSection, MemoryType, Module};
use wasmparser::{FunctionBody, Parser};

use super::Reencoded;

pub fn unshared(wasm: &[u8]) -> Result<Vec<u8>> {
    let mut module = Module::new();
    Unsharing.parse_core_module(&mut module, Parser::new(0), wasm)?;
    Ok(module.finish())
}

struct Unsharing;

impl Reencode for Unsharing {
    type Error = Infallible;

    fn memory_type(&mut self, memory: wasmparser::MemoryType) -> Reencoded<MemoryType> {
        Ok(MemoryType {
            shared: false,
            maximum: None,
            ..utils::memory_type(self, memory)
        })
    }

    fn parse_function_body(&mut self, code: &mut CodeSection, body: FunctionBody) -> Reencoded<()> {
        code.raw(body.as_bytes());
        Ok(())
    }
}
