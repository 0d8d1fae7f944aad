//! The syntax of an exported tree: `name(arguments);` and `name(arguments) { children }`, with marks before them.

use super::Note;
use std::ops::Range;

/// Lists within lists. A matrix needs two.
const MAX_LIST_DEPTH: usize = 16;
const MARKS: [char; 4] = ['%', '#', '!', '*'];
/// The words with which a statement of Quadra's could look like a call.
const KEYWORDS: [&str; 10] = ["check", "output", "measure", "param", "use", "move", "axis", "off", "if", "for"];

#[derive(Debug, PartialEq)]
pub enum Value {
    Undefined,
    Bool(bool),
    Number(f64),
    /// No node that can be read needs the contents.
    Text,
    List(Vec<Value>),
}

#[derive(Debug)]
pub struct Node<'a> {
    pub name: &'a str,
    /// Of the name.
    pub place: Range<usize>,
    pub marks: String,
    pub arguments: Vec<(Option<&'a str>, Value)>,
    pub parent: Option<usize>,
}

/// Whether the first statement is a call, which that of a Quadra script never is.
pub fn is_openscad(text: &str) -> bool {
    let starts_node = |text: &str| {
        let mut reader = Reader { text, at: 0 };
        reader.marks();
        let name = reader.word();
        let is_closed = || text.trim_end().ends_with([';', '{', '}']);
        let line_is_closed = || text.lines().next().is_some_and(|line| line.contains([';', '{']));
        !name.is_empty() && !KEYWORDS.contains(&name) && reader.take('(') && (is_closed() || line_is_closed())
    };
    // `#` starts a comment in Quadra, so a line with that mark decides only if no other does.
    let (mut reader, mut is_highlighted) = (Reader { text, at: 0 }, false);
    while reader.peek() == Some('#') {
        let line = reader.rest().split(['\n', '\r']).next().unwrap_or_default();
        is_highlighted |= line.trim_end().ends_with([';', '{']) && starts_node(line);
        reader.at += line.len();
    }
    if matches!(reader.peek(), None | Some('}')) { is_highlighted } else { starts_node(reader.rest()) }
}

/// The nodes in the order written, so that each comes after its parent.
pub fn parse(text: &str) -> Result<Vec<Node<'_>>, Note> {
    let mut reader = Reader { text, at: 0 };
    let mut nodes: Vec<Node> = Vec::new();
    // The nodes whose children are being read, each with whether those are in braces.
    let mut open: Vec<(usize, bool)> = Vec::new();
    while reader.peek().is_some() {
        if open.last().is_some_and(|last| last.1) && reader.take('}') {
            open.pop();
        } else if !reader.take(';') {
            nodes.push(reader.node(open.last().map(|last| last.0))?);
            open.push((nodes.len() - 1, reader.take('{')));
            continue;
        }
        while open.pop_if(|last| !last.1).is_some() {}
    }
    match open.last().map(|last| &nodes[last.0]) {
        Some(node) => {
            Err(Note::new(&node.place, format!("the file ends inside this `{}`", node.name)).help("was it cut short?"))
        }
        None => Ok(nodes),
    }
}

struct Reader<'a> {
    text: &'a str,
    at: usize,
}

impl<'a> Reader<'a> {
    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    /// The next character that is no space or comment.
    fn peek(&mut self) -> Option<char> {
        let bytes = self.text.as_bytes();
        self.at += bytes[self.at..].iter().take_while(|byte| byte.is_ascii_whitespace()).count();
        if let Some(&byte) = bytes.get(self.at).filter(|&&byte| byte.is_ascii_graphic() && byte != b'/') {
            return Some(byte.into());
        }
        loop {
            let rest = self.rest().trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
            self.at = self.text.len() - rest.len();
            self.at += match rest.as_bytes() {
                [b'/', b'/', ..] => rest.find(['\n', '\r']).unwrap_or(rest.len()),
                [b'/', b'*', ..] => match rest[2..].find("*/") {
                    Some(length) => length + 4,
                    None => return Some('/'),
                },
                _ => return rest.chars().next(),
            };
        }
    }

    fn take(&mut self, wanted: char) -> bool {
        let is_there = self.peek() == Some(wanted);
        self.at += usize::from(is_there);
        is_there
    }

    fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        self.peek();
        let rest = self.rest();
        let length = rest.find(|c| !wanted(c)).unwrap_or(rest.len());
        self.at += length;
        &rest[..length]
    }

    fn word(&mut self) -> &'a str {
        self.take_while(|c| c.is_ascii_alphanumeric() || c == '_' || c == '$')
    }

    fn marks(&mut self) -> String {
        std::iter::from_fn(|| MARKS.into_iter().find(|&mark| self.take(mark))).collect()
    }

    fn expected(&mut self, what: &str) -> Note {
        let length = self.peek().map_or(0, char::len_utf8);
        let message = match length {
            0 => format!("this OpenSCAD file ends where {what} should be"),
            _ => format!("expected {what} in this OpenSCAD file"),
        };
        Note::new(&(self.at..self.at + length), message).help(super::nodes::EXPORT_FIRST)
    }

    fn node(&mut self, parent: Option<usize>) -> Result<Node<'a>, Note> {
        let (marks, name) = (self.marks(), self.word());
        let place = self.at - name.len()..self.at;
        if name.is_empty() || !self.take('(') {
            return Err(self.expected(if name.is_empty() { "a node" } else { "`(`" }));
        }
        Ok(Node { name, place, marks, arguments: self.items(')', Reader::argument)?, parent })
    }

    fn items<T>(&mut self, close: char, item: impl Fn(&mut Self) -> Result<T, Note>) -> Result<Vec<T>, Note> {
        let mut items = Vec::new();
        while !self.take(close) {
            items.push(item(self)?);
            if !self.take(',') && self.peek() != Some(close) {
                return Err(self.expected(&format!("`,` or `{close}`")));
            }
        }
        Ok(items)
    }

    fn argument(&mut self) -> Result<(Option<&'a str>, Value), Note> {
        let start = self.at;
        let name = Some(self.word()).filter(|name| !name.is_empty() && self.take('='));
        if name.is_none() {
            self.at = start;
        }
        Ok((name, self.value(0)?))
    }

    fn value(&mut self, depth: usize) -> Result<Value, Note> {
        if depth < MAX_LIST_DEPTH && self.take('[') {
            return self.items(']', |reader| reader.value(depth + 1)).map(Value::List);
        }
        if self.take('"') {
            let mut is_escaped = false;
            let ends = |c| {
                let was_escaped = std::mem::replace(&mut is_escaped, false);
                is_escaped = c == '\\' && !was_escaped;
                c == '"' && !was_escaped
            };
            self.at += self.rest().find(ends).unwrap_or(self.rest().len());
            return if self.take('"') { Ok(Value::Text) } else { Err(self.expected("`\"`")) };
        }
        match self.take_while(|c| c.is_ascii_alphanumeric() || matches!(c, '.' | '-' | '+')) {
            "undef" => Ok(Value::Undefined),
            word @ ("true" | "false") => Ok(Value::Bool(word == "true")),
            word => word.parse().map(Value::Number).map_err(|_| {
                self.at -= word.len();
                self.expected("a value")
            }),
        }
    }
}
