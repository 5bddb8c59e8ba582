//! `tablab completions`.

use clap_complete::Shell;

use crate::output;

/// Print a script that teaches a shell to complete tablab's commands and flags
#[derive(clap::Args)]
#[command(after_help = "Example:\n  tablab completions bash > \
     ~/.local/share/bash-completion/completions/tablab")]
pub struct Completions {
    shell: Shell,
}

impl Completions {
    pub fn run(self, usage: fn() -> clap::Command) -> anyhow::Result<()> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut usage(), "tablab", &mut script);
        output::print(String::from_utf8_lossy(&script).trim_end())
    }
}
