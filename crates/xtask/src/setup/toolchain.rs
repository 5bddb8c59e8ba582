//! A Rust that can build threaded WebAssembly. Threads need the standard library rebuilt with
//! atomics, so it must have the library's source: from rustup where that can download, and else
//! from the system's packages.

use std::ffi::OsString;
use std::path::PathBuf;

use anyhow::{Context, Result};
use xshell::{Shell, cmd};

use super::packages::{Package, RUST_SOURCE};
use super::{announce, system};
use crate::platform::Os;

const SYSTEM_RUSTC: &str = "/usr/bin/rustc";

pub struct Toolchain {
    pub cargo: PathBuf,
    /// For every command that builds wasm.
    pub environment: Vec<(&'static str, OsString)>,
}

impl Toolchain {
    pub fn ensure(shell: &Shell) -> Result<Self> {
        let sysroot = sysroot_with_source(shell)?;
        let rustc = Os::HOST.executable(&sysroot.join("bin"), "rustc");
        let about = cmd!(shell, "{rustc} -vV").read()?;
        let fact = |name| {
            about
                .lines()
                .find_map(|line| line.strip_prefix(name))
                .context("rustc -vV says too little")
        };
        let mut environment = vec![
            ("RUSTC", rustc.into()),
            ("RUSTC_BOOTSTRAP", "1".into()),
            ("CARGO_UNSTABLE_BUILD_STD", "std,panic_abort".into()),
            // Without backtraces and unwinding, which WebAssembly lacks, there is less to compile.
            ("CARGO_UNSTABLE_BUILD_STD_FEATURES", "".into()),
        ];

        // rustup brings its own linker; a system's Rust uses the one of its LLVM.
        let tools = sysroot
            .join("lib/rustlib")
            .join(fact("host: ")?)
            .join("bin");
        if !Os::HOST.executable(&tools, "rust-lld").exists() {
            let linker = linker(shell, fact("LLVM version: ")?)?;
            environment.push(("CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER", linker.into()));
        }
        Ok(Self {
            cargo: Os::HOST.executable(&sysroot.join("bin"), "cargo"),
            environment,
        })
    }
}

fn linker(shell: &Shell, llvm_version: &str) -> Result<PathBuf> {
    let major = llvm_version.split('.').next().unwrap_or_default();
    let versioned = format!("lld-{major}");
    let package = Package {
        title: "LLVM's linker, wasm-ld",
        debian: &versioned,
        ubuntu: &versioned,
        fedora: "lld",
        arch: "lld",
        homebrew: "lld",
        winget: "LLVM.LLVM",
    };
    let mut names = vec![format!("wasm-ld-{major}")];
    // Where apt has the very version, the default one may be years older.
    if system::find(&["apt-get"]).is_none() {
        names.push("wasm-ld".into());
    }
    system::program(shell, &names, &package)
}

fn sysroot_with_source(shell: &Shell) -> Result<PathBuf> {
    let find = || {
        ["rustc", SYSTEM_RUSTC].into_iter().find_map(|rustc| {
            let sysroot = PathBuf::from(
                cmd!(shell, "{rustc} --print sysroot")
                    .ignore_stderr()
                    .read()
                    .ok()?,
            );
            sysroot
                .join("lib/rustlib/src/rust/library/Cargo.toml")
                .exists()
                .then_some(sysroot)
        })
    };
    if find().is_none() && system::find(&["rustup"]).is_some() {
        announce("the standard library's source with rustup");
        if !system::succeeds(cmd!(shell, "rustup component add rust-src")) {
            eprintln!("rustup could not download it, so the system's own Rust is needed.");
        }
    }
    system::ensure(shell, &RUST_SOURCE, find)
}
