//! OpenSCAD's ways of writing things, and ours.

use crate::Diagnostic;
use crate::tokens::{Kind, significant};

const FACETS: &str = "curves are exact, so leave out `$fn`, `$fa` and `$fs`: `--tolerance` sets how fine a mesh is, \
    and a hexagon is `prism(6, r = 5, h = 3)`";
const BRACES: &str = "braces do not group solids: write `a + b`, `a - b` or `a * b`, in parentheses if need be";
/// The calls that OpenSCAD puts before the shape that they act on.
const MODIFIERS: [&str; 8] =
    ["translate", "rotate", "scale", "mirror", "multmatrix", "color", "linear_extrude", "rotate_extrude"];
/// A longer chain of calls is not spelt out.
const MOST_CALLS: usize = 8;

/// If `text` starts with `include <file>` or `use <file>`, the length of that, and its error.
pub fn inclusion(text: &str) -> Option<(usize, Diagnostic)> {
    let rest = ["include", "use"].iter().find_map(|word| text.strip_prefix(word))?;
    let line = rest.trim_start_matches([' ', '\t']).strip_prefix('<')?;
    let file = line[..line.find(['>', '\n', '\r']).filter(|&end| line[end..].starts_with('>'))?].trim();
    let length = text.len() - line.len() + line.find('>')? + 1;
    let help = match file.strip_suffix(".scad") {
        Some(stem) => format!("write `use \"{stem}.csg\"`; a library of OpenSCAD's cannot be used as it is"),
        None => format!("write `use \"{file}\"`"),
    };
    Some((length, Diagnostic::error("a file is named in quotes, and not between `<` and `>`").help(help)))
}

/// Our spelling of what a statement has, where it went wrong between `before` and `rest`.
pub fn hint(before: &str, rest: &str) -> Option<String> {
    let (last, found) = (significant(before).last(), significant(rest).next()?);
    match (last.as_ref().map_or("", |token| token.text), found.text) {
        (_, "$") => Some(FACETS.into()),
        ("for", "(") => Some(a_loop(rest)),
        ("[", "for") => Some(a_loop(&rest[found.range.end..])),
        (_, ":") => {
            let open = open_bracket(before).filter(|&open| before[open..].starts_with('['))?;
            let is_index = before[..open].ends_with(|c: char| c.is_alphanumeric() || matches!(c, ')' | ']' | '_'));
            let range = range(&format!("{}{}", &before[open..], rest.lines().next()?)).filter(|_| !is_index)?;
            Some(format!("write `{range}`, which stops short of its second number"))
        }
        (")", _) if found.text == "{" || found.kind == Kind::Word => {
            let open = open_bracket(&before[..last?.range.start])?;
            let name = significant(&before[..open]).last()?;
            match name.text {
                "if" => Some("write `if condition { a } else { b }`".into()),
                _ => statement(&format!("{}{}", &before[name.range.start..], rest.lines().next()?)),
            }
        }
        ("" | ";" | "=", "{") => Some(BRACES.into()),
        _ => None,
    }
}

/// Our spelling of a statement of OpenSCAD's that combines or moves shapes.
pub fn statement(text: &str) -> Option<String> {
    let (name, _, rest) = call(text)?;
    Some(match name {
        "difference" => "solids are subtracted with `-`: write `part = a - b - c`".into(),
        "union" => "solids are united with `+`: write `part = a + b + c`".into(),
        "intersection" => "solids are intersected with `*`: write `part = a * b`".into(),
        _ if MODIFIERS.contains(&name) && significant(rest).next().is_none_or(|next| next.text != "at") => {
            format!("the shape comes first: write `part = {}`", shape(text, MOST_CALLS))
        }
        _ => return None,
    })
}

/// Where the innermost bracket that is still open at the end of `text` is.
fn open_bracket(text: &str) -> Option<usize> {
    let mut open = Vec::new();
    for token in significant(text) {
        match token.kind {
            Kind::Open => open.push(token.range.start),
            Kind::Close => drop(open.pop()),
            _ => {}
        }
    }
    open.pop()
}

/// The items between the bracket that `text` starts with and its partner, and what follows that.
fn items<'a>(text: &'a str, separator: &str) -> Option<(Vec<&'a str>, &'a str)> {
    let mut tokens = significant(text);
    let mut start = tokens.next().filter(|token| token.kind == Kind::Open)?.range.end;
    let (mut depth, mut items) = (1, Vec::new());
    for token in tokens {
        depth += i32::from(token.kind == Kind::Open) - i32::from(token.kind == Kind::Close);
        if depth == 0 || depth == 1 && token.text == separator {
            items.extend(Some(text[start..token.range.start].trim()).filter(|item| !item.is_empty()));
            start = token.range.end;
        }
        if depth == 0 {
            return Some((items, &text[start..]));
        }
    }
    None
}

/// The name and arguments of the call that `text` starts with, and what follows it.
fn call(text: &str) -> Option<(&str, Vec<&str>, &str)> {
    let name = significant(text).next().filter(|token| token.kind == Kind::Word)?;
    let (mut arguments, rest) = items(&text[name.range.end..], ",")?;
    arguments.retain(|argument| !argument.starts_with('$'));
    Some((name.text, arguments, rest))
}

/// An argument without the name that it may have.
fn value(argument: &str) -> &str {
    argument.split_once('=').map_or(argument, |(_, value)| value.trim())
}

/// A chain of calls, such as `translate(v) cube(5)`.
fn shape(text: &str, calls_left: usize) -> String {
    let Some((name, arguments, rest)) = call(text).filter(|_| calls_left > 0) else { return "shape".into() };
    let (first, all) = (arguments.first().map_or("", |first| value(first)), arguments.join(", "));
    let vector = items(first, ",").filter(|_| first.starts_with('[')).map(|(items, _)| items);
    let sized = |function: &str, axes: usize| {
        let sizes = vector.clone().unwrap_or_else(|| vec![first; axes]);
        let center = arguments.get(1).map_or(String::new(), |center| format!(", center = {}", value(center)));
        format!("{function}({}{center})", sizes.join(", "))
    };
    let child = || shape(rest, calls_left - 1);
    match (name, &vector) {
        ("cube", _) => sized("block", 3),
        ("square", _) => sized("rectangle", 2),
        ("circle", _) if all.starts_with('d') && all.contains('=') => format!("circle([0, 0], {first} / 2)"),
        ("circle", _) => format!("circle([0, 0], {first})"),
        ("cylinder", _) if all.contains("r1") => format!("cone({all})"),
        ("rotate", Some(angles)) => {
            let turns = angles.iter().zip(["X", "Y", "Z"]).filter(|(angle, _)| **angle != "0");
            turns.fold(child(), |shape, (angle, axis)| format!("{shape} at rotate({angle}, {axis})"))
        }
        ("rotate", None) => {
            format!(
                "{} at rotate({})",
                child(),
                arguments.iter().map(|word| value(word)).collect::<Vec<_>>().join(", ")
            )
        }
        ("translate" | "scale", _) => format!("{} at {name}({first})", child()),
        ("mirror", _) => format!("{} at mirror(plane([0, 0, 0], {first}))", child()),
        ("multmatrix", _) => format!("{} at matrix({first})", child()),
        ("color", _) => format!("color({}, {first})", child()),
        ("linear_extrude", _) => format!("extrude({}, {})", child(), all.replace("height", "h")),
        ("rotate_extrude", _) if all.is_empty() => format!("revolve({})", child()),
        ("rotate_extrude", _) => format!("revolve({}, {all})", child()),
        ("difference", _) => "(a - b)".into(),
        ("union", _) => "(a + b)".into(),
        ("intersection", _) => "(a * b)".into(),
        _ => format!("{name}({all})"),
    }
}

/// `[first : last]` or `[first : step : last]`. OpenSCAD's range includes its end.
fn range(text: &str) -> Option<String> {
    let past = |last: &str, step: &str| match (last.parse::<f64>(), step.parse::<f64>()) {
        (Ok(last), Ok(step)) if last.fract() == 0.0 && step.fract() == 0.0 => (last + step.signum()).to_string(),
        _ if step == "1" => format!("{last} + 1"),
        _ => format!("{last} + {step} / 2"),
    };
    match items(text, ":")?.0[..] {
        [first, last] => Some(format!("range({first}, {})", past(last, "1"))),
        [first, step, last] => Some(format!("range({first}, {}, {step})", past(last, step))),
        _ => None,
    }
}

/// `text` is what follows `for`.
fn a_loop(text: &str) -> String {
    let head = items(text, ",").and_then(|(variables, _)| {
        let (name, list) = variables.first()?.split_once('=').or_else(|| variables.first()?.split_once(" in "))?;
        Some(format!("{} in {}", name.trim(), range(list).unwrap_or_else(|| list.trim().into())))
    });
    let head = head.unwrap_or_else(|| "i in range(n)".into());
    format!(
        "write `[item for {head}]` to make a list, whose solids count as their union; among steps, `for {head} {{ ... }}`"
    )
}
