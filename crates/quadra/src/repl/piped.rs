//! Input from a pipe or a file: no prompts, no colours and no questions.

use super::Repl;
use super::input::{is_continuation, is_unfinished, split};
use quadra_syntax::decode;
use quadra_syntax::tokens::significant;
use std::io::{self, BufRead, BufReader, Read};
use std::sync::Arc;

/// The last statement that was run, in case the next lines go on with it.
struct Last {
    text: String,
    was_edit: bool,
    had_failed: bool,
}

/// Runs each line as soon as it has come, and says whether all went well.
pub fn run(mut repl: Repl) -> bool {
    let introduced = repl.introduce();
    repl.settle(introduced);
    // Errors that the file came with are the fault of no line, and count only if they are still there at the end.
    let began_broken = std::mem::take(&mut repl.has_failed);
    let mut reader = BufReader::with_capacity(1 << 16, io::stdin());
    let (mut waiting, mut last) = (String::new(), None);
    while !repl.is_done {
        let batch = next_lines(&mut reader).unwrap_or_else(|error| {
            repl.settle(Err(quadra_eval::Error::new(format!("cannot read the input: {error}"))));
            String::new()
        });
        waiting += &batch;
        let mut wholes = split(&std::mem::take(&mut waiting));
        waiting.extend(wholes.pop_if(|whole| is_unfinished(whole) && !batch.is_empty()));
        for whole in wholes {
            if !repl.is_done {
                enter(&mut repl, whole, &mut last);
            }
        }
        if batch.is_empty() {
            break;
        }
    }
    repl.document.lock().close();
    !repl.has_failed && (!began_broken || repl.evaluation.is_ok())
}

/// All the whole lines that have come, waiting only for the first. Empty at the end of the input.
fn next_lines(reader: &mut BufReader<io::Stdin>) -> io::Result<String> {
    let mut bytes = Vec::new();
    if matches!(reader.fill_buf()?, [0xff, 0xfe, ..] | [0xfe, 0xff, ..]) {
        reader.read_to_end(&mut bytes)?;
        return Ok(decode(&bytes));
    }
    while reader.read_until(b'\n', &mut bytes)? > 0 && reader.buffer().contains(&b'\n') {}
    Ok(decode(&bytes))
}

/// A line that goes on with a statement which has been run already makes it run again, whole.
fn enter(repl: &mut Repl, mut text: String, last: &mut Option<Last>) {
    if significant(&text).next().is_none() {
        return repl.enter(&text);
    }
    if let Some(last) = last.take().filter(|_| is_continuation(&text)) {
        if last.was_edit {
            repl.document.lock().undo();
        }
        (text, repl.has_failed) = (last.text + &text, last.had_failed);
    }
    let (before, had_failed) = (repl.script(), repl.has_failed);
    repl.enter(&text);
    let was_edit = !Arc::ptr_eq(&before, &repl.script());
    *last = (!text.trim_start().starts_with(':')).then_some(Last { text, was_edit, had_failed });
}
