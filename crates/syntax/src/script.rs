//! A script's text with its statements.

use crate::ast::{Expr, Stmt, StmtKind};
use crate::tokens::{Kind, tokens};
use crate::{Diagnostic, ItemId, Name, Span, parse};
use rustc_hash::FxHashMap;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

/// A top-level statement, and where it stands in the text.
#[derive(Clone, Debug)]
pub struct Item {
    pub id: ItemId,
    pub range: Range<usize>,
    /// `None` if a syntax error left nothing of it.
    pub statement: Option<Arc<Stmt>>,
    // These two repeat the statement, so that a pass over thousands of items need not visit each one's tree.
    pub defines: Option<Name>,
    pub is_use: bool,
}

impl Item {
    pub(crate) fn new(id: ItemId, range: Range<usize>, statement: Option<Stmt>) -> Item {
        let defines = statement.as_ref().and_then(Stmt::defines).map(|ident| ident.name);
        let is_use = matches!(statement, Some(Stmt { kind: StmtKind::Use { .. }, .. }));
        Item { id, range, statement: statement.map(Arc::new), defines, is_use }
    }
}

/// Both count from 1. Columns count characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    pub line: usize,
    pub column: usize,
}

#[derive(Debug, Default)]
pub struct Script {
    text: String,
    items: Vec<Item>,
    errors: Vec<Diagnostic>,
    starts: OnceLock<FxHashMap<ItemId, usize>>,
    lookups: AtomicUsize,
    lines: OnceLock<Vec<usize>>,
}

/// After this many, the text is unlikely to be a script at all.
const MAX_ERRORS: usize = 20;

impl Script {
    pub fn parse(text: impl Into<String>) -> Script {
        Script::default().reparse(text)
    }

    /// A script of one statement, which is the expression `text`.
    pub fn parse_expression(text: impl Into<String>) -> Script {
        let (text, mut errors) = (text.into(), Vec::new());
        let item = parse::too_deep(&text, 0, &mut errors).unwrap_or_else(|| parse::expression(&text, &mut errors));
        Script { text, items: vec![item], errors, ..Script::default() }
    }

    /// Text in another language, which diagnostics can point into, and the span of all of it.
    pub fn foreign(text: &str) -> (Script, Span) {
        let item = Item::new(ItemId::fresh(), 0..text.len(), None);
        let whole = Span { item: item.id, start: 0, end: text.len() as u32 };
        (Script { text: text.into(), items: vec![item], ..Script::default() }, whole)
    }

    /// The script after an edit. Statements whose text is unchanged keep their identity, and so their spans.
    pub fn reparse(&self, text: impl Into<String>) -> Script {
        let (text, mut errors) = (text.into(), Vec::new());
        let old: &[Item] = if self.errors.is_empty() { &self.items } else { &[] };
        let (prefix, suffix) = shared_ends(self.text.as_bytes(), text.as_bytes());
        // Where a statement ends depends on how the next one begins.
        let kept = old.partition_point(|item| item.range.end < prefix).saturating_sub(1);
        let mut items = Vec::with_capacity(old.len() + 1);
        items.extend_from_slice(&old[..kept]);
        let mut offset = items.last().map_or(0, |item: &Item| item.range.end);
        // The lines after the edit were shallow enough before it.
        let edited = if old.is_empty() { text.len() } else { text.len() - suffix };
        let line_end =
            text.as_bytes()[edited..].iter().position(|&byte| byte == b'\n').map_or(text.len(), |i| edited + i);
        if let Some(item) = parse::too_deep(&text[..line_end], offset, &mut errors) {
            return Script { text, items: vec![item], errors, ..Script::default() };
        }
        let mut resumed = old.len();
        while errors.len() < MAX_ERRORS
            && let Some(item) = parse::item(&text, offset, &mut errors)
        {
            offset = item.range.end;
            let left = text.len() - item.range.start;
            let same = |left| old.binary_search_by_key(&(self.text.len() - left), |item| item.range.start).ok();
            if let Some(index) = (left <= suffix).then(|| same(left)).flatten() {
                resumed = index;
                break;
            }
            items.push(item);
        }
        if errors.is_empty() {
            self.restore_identities(&old[kept..resumed], &text, &mut items[kept..]);
        }
        let shift = |offset: usize| offset + text.len() - self.text.len();
        let shifted = |item: &Item| Item { range: shift(item.range.start)..shift(item.range.end), ..item.clone() };
        items.extend(old[resumed..].iter().map(shifted));
        errors.truncate(MAX_ERRORS);
        Script { text, items, errors, ..Script::default() }
    }

    fn restore_identities(&self, old: &[Item], text: &str, new: &mut [Item]) {
        let mut by_text: FxHashMap<&str, &Item> =
            old.iter().map(|item| (&self.text[item.range.clone()], item)).collect();
        for item in new {
            if let Some(same) = by_text.remove(&text[item.range.clone()]) {
                (item.id, item.statement) = (same.id, same.statement.clone());
            }
        }
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn items(&self) -> &[Item] {
        &self.items
    }

    pub fn statements(&self) -> impl Iterator<Item = &Arc<Stmt>> {
        self.items.iter().filter_map(|item| item.statement.as_ref())
    }

    /// Of a script from [`Script::parse_expression`].
    pub fn expression(&self) -> Option<&Expr> {
        match &self.statements().next()?.kind {
            StmtKind::Expr(expr) => Some(expr),
            _ => None,
        }
    }

    pub fn errors(&self) -> &[Diagnostic] {
        &self.errors
    }

    pub fn remarks(&self) -> impl Iterator<Item = &Diagnostic> {
        self.statements().flat_map(|statement| &statement.remarks)
    }

    /// Where `span` is in the text, or `None` if it belongs to another script.
    pub fn range(&self, span: Span) -> Option<Range<usize>> {
        // Most scripts last only until the next edit, and a few searches cost less than an index.
        const SEARCHES: usize = 32;
        let all = || self.items.iter().map(|item| (item.id, item.range.start));
        let start = match self.starts.get().is_none() && self.lookups.fetch_add(1, Ordering::Relaxed) < SEARCHES {
            true => all().find(|item| item.0 == span.item)?.1,
            false => *self.starts.get_or_init(|| all().collect()).get(&span.item)?,
        };
        Some(start + span.start as usize..start + span.end as usize)
    }

    /// The span of the character at `offset`, unless that comes before the first statement.
    pub fn span_at(&self, offset: usize) -> Option<Span> {
        let item = self.items[..self.items.partition_point(|item| item.range.start <= offset)].last()?;
        let end = self.text.ceil_char_boundary(offset + 1);
        Some(Span { item: item.id, start: (offset - item.range.start) as u32, end: (end - item.range.start) as u32 })
    }

    pub fn source(&self, span: Span) -> Option<&str> {
        self.text.get(self.range(span)?)
    }

    pub fn position(&self, offset: usize) -> Position {
        let lines = self.lines.get_or_init(|| {
            let bytes = self.text.as_bytes();
            let ends_line = |&i: &usize| bytes[i] == b'\n' || (bytes[i] == b'\r' && bytes.get(i + 1) != Some(&b'\n'));
            std::iter::once(0).chain((0..bytes.len()).filter(ends_line).map(|i| i + 1)).collect()
        });
        let line = lines.partition_point(|&start| start <= offset);
        Position { line, column: self.text[lines[line - 1]..offset].chars().count() + 1 }
    }

    /// The words of the comment that follows `offset` on its line, with nothing else between.
    pub fn comment_after(&self, offset: usize) -> Option<&str> {
        let next = tokens(&self.text[offset..]).find(|token| token.kind != Kind::Space && token.text != ";")?;
        (next.kind == Kind::Comment).then(|| next.text[1..].trim())
    }
}

/// How many bytes two texts share at their start, and of the rest how many at their end.
pub fn shared_ends(a: &[u8], b: &[u8]) -> (usize, usize) {
    // Whole chunks compare much faster than single bytes.
    const CHUNK: usize = 256;
    let skip = CHUNK * a.chunks_exact(CHUNK).zip(b.chunks_exact(CHUNK)).take_while(|(a, b)| a == b).count();
    let prefix = skip + a[skip..].iter().zip(&b[skip..]).take_while(|(a, b)| a == b).count();
    let (a, b) = (&a[prefix..], &b[prefix..]);
    let skip = CHUNK * a.rchunks_exact(CHUNK).zip(b.rchunks_exact(CHUNK)).take_while(|(a, b)| a == b).count();
    (prefix, skip + a.iter().rev().zip(b.iter().rev()).skip(skip).take_while(|(a, b)| a == b).count())
}
