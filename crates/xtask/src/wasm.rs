//! Building the WebAssembly modules.

use std::path::Path;

use anyhow::Result;
use xshell::{Shell, cmd};

use crate::function_order;
use crate::paths::{copy_folder, root};
use crate::setup::{self, Toolchain};

const TARGET: &str = "wasm32-unknown-unknown";

/// Compiler flags, with a target folder of their own so that builds do not evict each other.
#[derive(Clone, Copy)]
pub struct BuildFlags {
    folder: &'static str,
    profile: &'static str,
    flags: &'static str,
}

pub const PLAIN: BuildFlags = BuildFlags {
    folder: "target/wasm-plain",
    profile: "wasm",
    flags: "-Ctarget-feature=+simd128 --cfg=erase_components",
};

pub const SMALLEST: BuildFlags = BuildFlags {
    profile: "wasm-page",
    flags: "-Ctarget-feature=+simd128 --cfg=erase_components -Zlocation-detail=none \
            -Zfmt-debug=none",
    ..PLAIN
};

pub const THREADS: BuildFlags = BuildFlags {
    folder: "target/wasm-threads",
    profile: "wasm",
    flags: "-Ctarget-feature=+atomics,+bulk-memory,+simd128 -Clink-arg=--shared-memory \
         -Clink-arg=--import-memory -Clink-arg=--max-memory=4294967296 \
         -Clink-arg=--export=__wasm_init_tls -Clink-arg=--export=__tls_size \
         -Clink-arg=--export=__tls_align -Clink-arg=--export=__tls_base \
            -Zlocation-detail=none",
};

pub struct Module {
    pub package: &'static str,
    pub features: &'static str,
    /// The name of what cargo writes, without `.wasm`.
    pub artifact: &'static str,
    pub build_flags: BuildFlags,
    /// The name of its script, without `.js`.
    pub name: &'static str,
}

/// Builds a module and puts it, with its script, in `folder`.
pub fn build(shell: &Shell, toolchain: &Toolchain, module: &Module, folder: &Path) -> Result<()> {
    let cargo = &toolchain.cargo;
    let &Module {
        package,
        features,
        artifact,
        build_flags,
        name,
    } = module;
    let profile = build_flags.profile;
    let build = cmd!(
        shell,
        "{cargo} build --package {package} --features={features} --target {TARGET}"
    )
    .args(["--profile", profile]);
    build
        .envs(toolchain.environment.iter().cloned())
        .env("CARGO_TARGET_DIR", root().join(build_flags.folder))
        .env("RUSTFLAGS", build_flags.flags)
        .run()?;

    // wasm-bindgen takes seconds, so its output is kept for as long as its input stays the same.
    let built = root()
        .join(build_flags.folder)
        .join(TARGET)
        .join(profile)
        .join(format!("{artifact}.wasm"));
    let bound = root()
        .join(build_flags.folder)
        .join("bound")
        .join(format!("{package}-{features}"));
    let stamp = bound.with_extension("hash");
    let hash = xxhash_rust::xxh3::xxh3_64(&shell.read_binary_file(&built)?);
    if shell.read_file(&stamp).ok() != Some(hash.to_string()) {
        let bindgen = setup::wasm_bindgen(shell)?;
        shell.remove_path(&bound)?;
        cmd!(
            shell,
            "{bindgen} {built} --target web --out-dir {bound} --out-name {name} --no-typescript"
        )
        .arg("--remove-producers-section")
        .quiet()
        .run()?;
        let path = bound.join(format!("{name}_bg.wasm"));
        let sorted = function_order::reordered(&shell.read_binary_file(&path)?)?;
        shell.write_file(path, sorted)?;
        shell.write_file(stamp, hash.to_string())?;
    }
    copy_folder(shell, &bound, folder)
}
