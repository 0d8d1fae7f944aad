//! What the commands that run a script many times have in common.

use super::{STACK, run};
use crate::Script;
use quadra_eval::{Error, Result};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Many {
    /// The script
    pub file: PathBuf,
    /// Set a parameter to an expression, or to plain text if its default is a string
    #[arg(short = 'D', value_name = "NAME=VALUE", value_parser = run::setting)]
    pub settings: Vec<(String, String)>,
    /// How many threads to use [default: one for each core]
    #[arg(short, long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    jobs: Option<u16>,
}

impl Many {
    pub fn open(&self) -> Result<Script> {
        run::open(&self.file, &self.settings)
    }

    pub fn threads(&self) -> Result<rayon::ThreadPool> {
        let builder = rayon::ThreadPoolBuilder::new().num_threads(self.jobs.map_or(0, usize::from)).stack_size(STACK);
        builder.build().map_err(|error| Error::new(format!("cannot start the threads: {error}")))
    }
}

/// For `--plot`.
pub fn svg_file(name: &str) -> std::result::Result<PathBuf, &'static str> {
    let is_svg = |path: &PathBuf| path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("svg"));
    Some(PathBuf::from(name)).filter(is_svg).ok_or("a plot is written as SVG, so end its name with `.svg`")
}
