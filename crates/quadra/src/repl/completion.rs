//! What may come next on a line. It reads the last evaluation, and never starts one.

use super::commands::{self, Command};
use super::help::KEYWORDS;
use crate::document::steps::Steps;
use quadra_eval::{Evaluation, Value, builtins};
use quadra_syntax::Name;
use quadra_syntax::tokens::{Kind, Token, is_word_character, significant, tokens};

/// Where the word at the end of `line` starts, and the words that could stand there. `None` where a file is due.
pub fn at_end(line: &str, evaluation: &Evaluation) -> Option<(usize, Vec<String>)> {
    let before = line.trim_end_matches(is_word_character);
    let mut words = match (line.trim_start().strip_prefix(':'), tokens(line).last().map(|token| token.kind)) {
        (Some(command), _) => in_command(command, before, evaluation)?,
        (None, Some(Kind::Text)) if line.trim_start().starts_with("use") => return None,
        (None, Some(Kind::Text | Kind::Comment)) => Vec::new(),
        (None, _) => {
            let defined = significant(line).next().map(|first| Name::new(first.text));
            Context { evaluation, owner: defined.filter(|_| line.contains("where")) }.in_code(before)
        }
    };
    let mut seen = std::collections::HashSet::new();
    words.retain(|word| word.starts_with(&line[before.len()..]) && seen.insert(word.clone()));
    Some((before.len(), words))
}

/// The words that could follow `before`, which is a statement up to the start of a word, among the steps of `owner`.
pub fn in_statement(before: &str, owner: Option<Name>, evaluation: &Evaluation) -> Vec<String> {
    Context { evaluation, owner }.in_code(before)
}

fn in_command(command: &str, before: &str, evaluation: &Evaluation) -> Option<Vec<String>> {
    let typed: Vec<&str> = command.split_whitespace().collect();
    let finished = typed.len() - usize::from(!typed.is_empty() && !command.ends_with(char::is_whitespace));
    let command_names = || commands::ALL.iter().map(|command| command.name).filter(|name| !name.ends_with('!'));
    if finished == 0 {
        return Some(command_names().map(|name| format!("{name} ")).collect());
    }
    let wanted: Vec<&str> =
        Command::named(typed[0]).map_or("", |command| command.arguments).split_whitespace().collect();
    let (owner, program) = (typed.get(1).map(|name| Name::new(name)), evaluation.program());
    Some(match wanted.get(finished - 1).or(wanted.last()).map_or("", |word| word.trim_matches(['[', ']'])) {
        "FILE" => return None,
        "NAME" | "NAME|LINE" => strings(program.names()),
        "PARAM" => strings(evaluation.parameters().map(|parameter| parameter.name)),
        "N" | "FROM" | "TO" => {
            let steps =
                owner.and_then(|owner| Steps::of(program.script(), owner).ok()).map_or(&[][..], |steps| steps.all());
            strings(steps.iter().filter_map(|step| Some(step.label?.name)))
        }
        "TOPIC" => strings(builtins::names().chain(KEYWORDS.iter().map(|keyword| keyword.0)).chain(command_names())),
        "STEP" => Context { evaluation, owner }.in_code(before),
        "VALUE" | "PATH" => Context { evaluation, owner: None }.in_code(before),
        word => strings([word]),
    })
}

fn strings(words: impl IntoIterator<Item = impl ToString>) -> Vec<String> {
    words.into_iter().map(|word| word.to_string()).collect()
}

/// The function whose parentheses are open at the end of `line`, and the text within them.
pub fn called_in<'a>(line: &'a str, evaluation: &Evaluation) -> Option<(Value, &'a str)> {
    let mut open = Vec::new();
    for token in significant(line) {
        match token.kind {
            Kind::Open => open.push(token),
            Kind::Close => drop(open.pop()),
            _ => {}
        }
    }
    let context = Context { evaluation, owner: None };
    open.iter().rev().take_while(|token| token.text != "{").filter(|token| token.text == "(").find_map(|token| {
        let function = context.path_ending(&significant(&line[..token.range.start]).collect::<Vec<_>>())?;
        matches!(function, Value::Builtin(_) | Value::Function(_)).then(|| (function, &line[token.range.end..]))
    })
}

struct Context<'a> {
    evaluation: &'a Evaluation,
    /// The solid whose step is being typed.
    owner: Option<Name>,
}

impl Context<'_> {
    fn in_code(&self, before: &str) -> Vec<String> {
        let tokens: Vec<Token> = significant(before).collect();
        if let Some((Token { text: ".", .. }, path)) = tokens.split_last() {
            return match self.path_ending(path) {
                Some(Value::Module(module)) => strings(self.evaluation.program().names_in(module)),
                value => strings(value.iter().flat_map(Value::member_names)),
            };
        }
        let starts_argument = tokens.last().is_some_and(|token| ["(", ","].contains(&token.text));
        let mut words = called_in(before, self.evaluation)
            .filter(|_| starts_argument)
            .map_or(Vec::new(), |(function, within)| arguments(&function, within));
        if let Some(Value::Shape(owner)) = self.owner.and_then(|owner| self.evaluation.value(owner)) {
            words.extend(strings(owner.operand_names().into_iter().chain(owner.blend_labels())));
        }
        words.extend(strings(self.evaluation.program().names()));
        words.extend(strings(
            builtins::names().chain(KEYWORDS.iter().map(|keyword| keyword.0)).chain(["true", "false", "nil"]),
        ));
        words
    }

    /// The value of the path that these tokens end with.
    fn path_ending(&self, tokens: &[Token]) -> Option<Value> {
        match tokens {
            [path @ .., Token { text: ".", .. }, word] => self.path_ending(path)?.member(Name::new(word.text)).ok()?,
            [path @ .., Token { text: "[", .. }, index, Token { text: "]", .. }] => {
                // Where the index is a variable, the first item stands for all.
                self.path_ending(path)?.as_list()?.item(index.text.parse().unwrap_or(0))
            }
            [.., Token { kind: Kind::Word, text, .. }] => {
                let name = Name::new(text);
                let operand = || self.evaluation.value(self.owner?)?.member(name).ok()?.filter(Value::has_shapes);
                operand().or_else(|| self.evaluation.value(name).cloned()).or_else(|| builtins::value(name))
            }
            _ => None,
        }
    }
}

/// `name = ` for each parameter that has not been given.
fn arguments(function: &Value, within: &str) -> Vec<String> {
    let names: Vec<Name> = match function {
        Value::Builtin(function) if !function.variadic => {
            function.parameters.iter().map(|parameter| parameter.name).collect()
        }
        Value::Function(closure) => closure.definition.parameters.iter().map(|(ident, _)| ident.name).collect(),
        _ => Vec::new(),
    };
    let given: Vec<&str> = significant(within).map(|token| token.text).collect();
    names
        .into_iter()
        .filter(|name| !given.windows(2).any(|pair| pair == [name, "="]))
        .map(|name| format!("{name} = "))
        .collect()
}
