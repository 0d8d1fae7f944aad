//! The table of commands.

use super::Repl;
use quadra_eval::{Error, Result, builtins, wording};
use quadra_syntax::Name;
use quadra_syntax::tokens::significant;

pub struct Command {
    pub name: &'static str,
    /// A word in brackets may be left out. Completion goes by these words.
    pub arguments: &'static str,
    pub summary: &'static str,
    run: fn(&mut Repl, &[&str]) -> Result<()>,
}

const fn command(
    name: &'static str,
    arguments: &'static str,
    summary: &'static str,
    run: fn(&mut Repl, &[&str]) -> Result<()>,
) -> Command {
    Command { name, arguments, summary, run }
}

pub const ALL: &[Command] = &[
    command(
        "steps",
        "NAME [N]",
        "List a solid's steps. With N, stop after that step; with `all`, run them all again",
        Repl::steps,
    ),
    command("attach", "NAME STEP", "Add a step at the end", Repl::attach),
    command("insert", "NAME N STEP", "Add a step, which becomes number N", Repl::insert),
    command("replace", "NAME N STEP", "Put another step in the place of step N", Repl::replace),
    command("remove", "NAME N", "Take out step N", Repl::remove),
    command("reorder", "NAME FROM TO", "Move a step, so that it becomes number TO", Repl::reorder),
    command("off", "NAME N", "Keep step N, but skip it", |repl, words| repl.switch(words, false)),
    command("on", "NAME N", "Run step N again", |repl, words| repl.switch(words, true)),
    command("next", "NAME [N]", "Take the next solution of step N, or of a solve block", Repl::next),
    command("set", "PARAM VALUE", "Give a parameter a new default", Repl::set),
    command("delete", "NAME|LINE", "Take out a definition, or the statement on a line", Repl::delete),
    command("tree", "PATH", "Show a solid's operands", Repl::tree),
    command("faces", "PATH", "List a solid's faces by their paths", Repl::faces),
    command("edges", "PATH", "List a solid's sharp edges by the faces that meet there", Repl::edges),
    command("dof", "NAME", "Say what can still move in a solve", Repl::dof),
    command(
        "plan",
        "NAME [FILE]",
        "Show the order in which a solve is worked out, or write it as Graphviz",
        Repl::plan,
    ),
    command("freeze", "PATH", "Fix an unknown, or a part of a solve step, where it is", Repl::freeze),
    command("free", "PATH", "Let a solve move a fixed value, or a part", Repl::free),
    command("list", "[NAME]", "Show the script, or one definition, with line numbers", Repl::list),
    command("errors", "", "Show all the script's errors, warnings and notes", Repl::errors),
    command("undo", "", "Take back the last edit", Repl::undo),
    command("redo", "", "Make again the edit that was last undone", Repl::redo),
    command("load", "FILE", "Edit another file", Repl::load),
    command("save", "[FILE]", "Write the script", |repl, words| repl.save(words, false)),
    command("save!", "[FILE]", "Write the script, even over changes made elsewhere", |repl, words| {
        repl.save(words, true)
    }),
    command(
        "recover",
        "[discard]",
        "Take up, or throw away, the unsaved work of a session that was killed",
        Repl::recover,
    ),
    command("export", "FILE", "Write the outputs, in the format of the file's extension", Repl::export),
    command("view", "", "Open a window that follows the script", Repl::view),
    command("help", "[TOPIC]", "List the commands, or explain one, or a built-in", Repl::help),
    command("quit", "", "Leave, after asking if there is unsaved work", |repl, _| repl.quit(false)),
    command("quit!", "", "Leave without saving", |repl, _| repl.quit(true)),
];

impl Command {
    pub fn named(name: &str) -> Option<&'static Command> {
        let name = match name {
            "q" | "exit" => "quit",
            "q!" => "quit!",
            "h" | "?" => "help",
            name => name,
        };
        ALL.iter().find(|command| command.name == name)
    }

    pub fn usage(&self) -> String {
        format!(":{} {}", self.name, self.arguments).trim_end().to_owned()
    }

    /// The last argument takes the rest of the line if it is a step, a value, a path or a file.
    fn split<'a>(&self, mut rest: &'a str) -> Option<Vec<&'a str>> {
        let mut words = Vec::new();
        for wanted in self.arguments.split_whitespace() {
            rest = rest.trim();
            let takes_rest = ["STEP", "VALUE", "PATH", "FILE"].contains(&wanted.trim_matches(['[', ']']));
            let (word, after) = rest.split_once(char::is_whitespace).filter(|_| !takes_rest).unwrap_or((rest, ""));
            if word.is_empty() || (word.starts_with('#') && wanted != "VALUE") {
                return wanted.starts_with('[').then_some(words);
            }
            words.push(word);
            rest = after;
        }
        Some(words).filter(|_| rest.trim().is_empty() || rest.trim().starts_with('#'))
    }
}

/// Fails for a line such as `help` or `save part.csg`, which can only be a command that lacks its colon.
pub fn refuse_bare(repl: &Repl, line: &str) -> Result<()> {
    let mut tokens = significant(line);
    let Some((first, command)) = tokens.next().and_then(|first| Some((first.text, Command::named(first.text)?))) else {
        return Ok(());
    };
    let is_code = tokens.next().is_some_and(|second| ["=", ":"].contains(&second.text))
        || builtins::value(Name::new(first)).is_some()
        || repl.document.lock().program().names().any(|name| *name == *first)
        // A letter is more likely a name that is yet to be defined.
        || ["h", "q"].contains(&first) && line != first;
    if is_code {
        return Ok(());
    }
    let error = if first == "?" { "`?` is no expression".into() } else { format!("`{first}` is not defined") };
    Err(Error::new(error).help(format!("a command starts with a colon: did you mean `{}`?", command.usage())))
}

/// Runs a line that began with `:`.
pub fn run(repl: &mut Repl, line: &str) -> Result<()> {
    let (name, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
    let command = Command::named(name).ok_or_else(|| {
        let guess = wording::nearest(name, ALL.iter().map(|command| command.name));
        let help = guess.map_or("`:help` lists the commands".into(), |guess| format!("did you mean `:{guess}`?"));
        Error::new(format!("there is no command `:{name}`")).help(help)
    })?;
    if command.arguments.ends_with("STEP") {
        repl.check_owner(command, rest.trim())?;
    }
    let words = command
        .split(rest)
        .ok_or_else(|| Error::new(format!("it is written `{}`", command.usage())).help(command.summary))?;
    (command.run)(repl, &words)
}
