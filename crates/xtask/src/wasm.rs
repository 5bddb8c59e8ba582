//! Building the WebAssembly modules.

use std::path::Path;

use anyhow::Result;
use wasm_bindgen_cli_support::Bindgen;
use xshell::{Shell, cmd};
use xxhash_rust::xxh3::Xxh3;

use crate::module;
use crate::paths::{copy_folder, root};
use crate::setup::Toolchain;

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
    folder: "target/wasm-page",
    profile: "wasm-page",
    flags: "-Ctarget-feature=+simd128 --cfg=erase_components -Zlocation-detail=none \
            -Zfmt-debug=none",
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
    pub form: Form,
}

/// What is done to a module once it is linked.
#[derive(Clone, Copy)]
pub enum Form {
    Whole,
    /// Its memory is not shared, whatever it was compiled for.
    Unshared,
    /// What a first visit does not need goes to `deferred.wasm`.
    Split,
}

/// Builds a module and puts it, with its script, in `folder`.
pub fn build(shell: &Shell, toolchain: &Toolchain, module: &Module, folder: &Path) -> Result<()> {
    let cargo = &toolchain.cargo;
    let &Module {
        package,
        features,
        artifact,
        build_flags,
        ..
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

    let built = root()
        .join(build_flags.folder)
        .join(TARGET)
        .join(profile)
        .join(format!("{artifact}.wasm"));
    let bound = root()
        .join(build_flags.folder)
        .join("bound")
        .join(format!("{package}-{features}"));

    // Binding takes seconds, so its output is kept until the module or this program changes.
    let mut hash = Xxh3::new();
    hash.update(&shell.read_binary_file(&built)?);
    hash.update(&shell.read_binary_file(std::env::current_exe()?)?);
    let hash = hash.digest().to_string();
    let stamp = bound.with_extension("hash");
    if shell.read_file(&stamp).ok().as_ref() != Some(&hash) {
        shell.remove_path(&bound)?;
        bind(shell, module, &built, &bound)?;
        shell.write_file(stamp, hash)?;
    }
    copy_folder(shell, &bound, folder)
}

/// Writes the script and the finished module.
fn bind(shell: &Shell, module: &Module, built: &Path, folder: &Path) -> Result<()> {
    Bindgen::new()
        .input_path(built)
        .web(true)?
        .out_name(module.name)
        .typescript(false)
        .omit_default_module_path(false)
        .remove_producers_section(true)
        .generate(folder)?;
    let path = folder.join(format!("{}_bg.wasm", module.name));
    let whole = shell.read_binary_file(&path)?;
    let finished = match module.form {
        Form::Whole => module::reordered(&whole)?,
        Form::Unshared => module::unshared(&module::reordered(&whole)?)?,
        Form::Split => {
            let [primary, deferred] = module::split(&whole, module::is_deferred)?;
            shell.write_file(folder.join("deferred.wasm"), deferred)?;
            primary
        }
    };
    Ok(shell.write_file(path, finished)?)
}
