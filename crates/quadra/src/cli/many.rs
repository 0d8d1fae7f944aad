//! What the commands that run a script many times have in common.

use super::run;
use crate::Script;
use quadra_eval::{Error, Result};
use std::path::PathBuf;

/// As much as the main thread has, and more.
const STACK: usize = 16 << 20;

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
