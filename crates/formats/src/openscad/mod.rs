//! OpenSCAD's files: the `.csg` trees that it exports, read as Quadra scripts, and `.scad` programs, written.

mod call;
mod design;
mod digits;
mod flush;
mod loops;
mod matrix;
mod nodes;
mod parse;
mod polygon;
mod profile;
mod script;
mod write;

pub use parse::is_openscad;
pub use write::{Part, write};

use std::ops::Range;

/// How often a file is read again with fewer guesses, before it is read with none.
const MOST_ROUNDS: usize = 4;

/// What is wrong, or worth a warning, at some bytes of an OpenSCAD file.
#[derive(Clone, Debug, PartialEq)]
pub struct Note {
    pub message: String,
    pub help: Option<&'static str>,
    pub place: Range<usize>,
}

impl Note {
    fn new(place: &Range<usize>, message: impl Into<String>) -> Note {
        Note { message: message.into(), help: None, place: place.clone() }
    }

    fn help(self, help: &'static str) -> Note {
        Note { help: Some(help), ..self }
    }
}

/// A Quadra script that makes the solid of an OpenSCAD file, as its one output `model`.
#[derive(Clone, Debug, Default)]
pub struct Translation {
    pub script: String,
    pub warnings: Vec<Note>,
    /// Where each stretch of the script starts, in order, and the node that it stands for.
    origins: Vec<(usize, Range<usize>)>,
}

impl Translation {
    /// The bytes of the OpenSCAD file that gave rise to this byte of the script.
    pub fn origin(&self, offset: usize) -> Option<Range<usize>> {
        let after = self.origins.partition_point(|origin| origin.0 <= offset);
        Some(self.origins[..after].last()?.1.clone())
    }
}

/// Fails with every node that it cannot read, in order.
pub fn translate(text: &str) -> Result<Translation, Vec<Note>> {
    let nodes = parse::parse(text).map_err(|error| vec![error])?;
    let (mut guesser, mut rounds) = (digits::Guesser::for_file(text), 0);
    loop {
        let (design, model, readings) = nodes::read(&nodes, guesser)?;
        let parting = flush::parting_guesses(&nodes, &readings);
        if parting.is_empty() {
            return Ok(script::write(design, model));
        }
        (guesser, rounds) = (design.guesser, rounds + 1);
        // Withdrawing one guess can leave another alone with a printed number.
        if rounds < MOST_ROUNDS { guesser.withdraw(&parting) } else { guesser.withdraw_all() }
    }
}
