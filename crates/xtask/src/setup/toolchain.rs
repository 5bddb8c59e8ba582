//! A Rust that can build threaded WebAssembly. Threads need the standard library rebuilt with
//! atomics, so it must have the library's source: from rustup where that can download, and else
//! from Debian's packages.

use std::env;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use xshell::{Shell, cmd};

use super::{cargo_tools, system};

const DEBIAN_RUSTC: &str = "/usr/bin/rustc";

pub struct Toolchain {
    pub cargo: PathBuf,
    /// For every command that builds wasm.
    pub environment: Vec<(&'static str, OsString)>,
}

impl Toolchain {
    pub fn ensure(shell: &Shell) -> Result<Self> {
        let sysroot = sysroot_with_source(shell)?;
        let rustc = sysroot.join("bin/rustc");
        let about = cmd!(shell, "{rustc} -vV").read()?;
        let fact = |name| {
            about
                .lines()
                .find_map(|line| line.strip_prefix(name))
                .context("rustc -vV says too little")
        };
        let llvm = fact("LLVM version: ")?
            .split('.')
            .next()
            .unwrap_or_default();

        // Trunk finds cargo and wasm-bindgen on the PATH.
        let tools = cargo_tools::wasm_bindgen(shell)?
            .parent()
            .map(Path::to_owned);
        let usual = env::var_os("PATH").unwrap_or_default();
        let path = env::join_paths(
            tools
                .into_iter()
                .chain([sysroot.join("bin")])
                .chain(env::split_paths(&usual)),
        )?;
        let mut environment = vec![
            ("PATH", path),
            ("RUSTC", rustc.clone().into()),
            ("RUSTC_BOOTSTRAP", "1".into()),
            ("CARGO_UNSTABLE_BUILD_STD", "std,panic_abort".into()),
        ];

        // rustup brings its own linker; Debian's Rust uses the one of its LLVM.
        if !sysroot
            .join("lib/rustlib")
            .join(fact("host: ")?)
            .join("bin/rust-lld")
            .exists()
        {
            let linker = system::program(
                shell,
                &[&format!("wasm-ld-{llvm}")],
                &[&format!("lld-{llvm}")],
            )?;
            environment.push(("CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER", linker.into()));
        }
        Ok(Self {
            cargo: sysroot.join("bin/cargo"),
            environment,
        })
    }
}

fn sysroot_with_source(shell: &Shell) -> Result<PathBuf> {
    let find = || {
        ["rustc", DEBIAN_RUSTC].into_iter().find_map(|rustc| {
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
        system::announce("the standard library's source with rustup");
        if cmd!(shell, "rustup component add rust-src")
            .ignore_stderr()
            .run()
            .is_err()
        {
            eprintln!("rustup could not download it, so Debian's Rust will build the WebAssembly.");
        }
    }
    if find().is_none() {
        system::install(shell, &["rustc-web", "cargo-web", "rust-web-src"])?;
    }
    find().context("No Rust here has its library's source. Run `rustup component add rust-src`.")
}
