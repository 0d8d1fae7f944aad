//! The syntax tree. Comments are not in it: [`crate::tokens`] finds them in the text.

use crate::{Diagnostic, Name, Span};
use rustc_hash::FxHashMap;
use std::sync::Arc;

#[derive(Clone, Copy, Debug)]
pub struct Ident {
    pub name: Name,
    pub span: Span,
}

#[derive(Debug)]
pub struct Stmt {
    pub off: bool,
    pub label: Option<Ident>,
    pub kind: StmtKind,
    /// Includes `off` and the label.
    pub span: Span,
    /// Of a top-level statement: the warnings and notes that its text alone gives.
    pub remarks: Box<[Diagnostic]>,
}

#[derive(Debug)]
pub enum StmtKind {
    Define(Ident, Expr),
    Measure(Ident, Expr),
    Param(Box<Param>),
    Function(Arc<Function>),
    Use { path: String, span: Span, alias: Option<Ident> },
    Check { condition: Expr, message: Option<Expr> },
    Output(Vec<Expr>),
    Move { targets: Vec<Expr>, motion: Expr },
    Axis(Expr),
    Solve { targets: Vec<Expr>, body: Arc<Block> },
    For { variable: Ident, items: Expr, body: Arc<Block> },
    Return(Expr),
    Expr(Expr),
}

impl Stmt {
    /// The name that this statement gives a meaning to.
    pub fn defines(&self) -> Option<Ident> {
        match &self.kind {
            StmtKind::Define(name, _) | StmtKind::Measure(name, _) => Some(*name),
            StmtKind::Param(param) => Some(param.name),
            StmtKind::Function(function) => Some(function.name),
            StmtKind::Use { alias, .. } => *alias,
            _ => None,
        }
    }

    /// The right-hand side of a definition, a measure or a parameter.
    pub fn value(&self) -> Option<&Expr> {
        match &self.kind {
            StmtKind::Define(_, value) | StmtKind::Measure(_, value) => Some(value),
            StmtKind::Param(param) => Some(&param.default),
            _ => None,
        }
    }
}

#[derive(Debug)]
pub struct Param {
    pub name: Ident,
    pub default: Expr,
    pub allowed: Option<Allowed>,
    pub tolerance: Option<Expr>,
}

#[derive(Debug)]
pub enum Allowed {
    Range(Expr, Expr),
    Choices(Expr),
}

#[derive(Debug)]
pub struct Function {
    pub name: Ident,
    /// Each with its default, if it has one.
    pub parameters: Vec<(Ident, Option<Expr>)>,
    pub body: Expr,
}

/// Statements between braces.
#[derive(Debug)]
pub struct Block {
    pub statements: Vec<Stmt>,
    /// For each name defined here, the index of its statement. Statements that are `off` define nothing.
    pub names: FxHashMap<Name, usize>,
    /// Includes the braces.
    pub span: Span,
}

#[derive(Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum ExprKind {
    Nil,
    Bool(bool),
    /// In millimetres or degrees, whatever suffix was written.
    Number(f64),
    Text(Arc<String>),
    Name(Name),
    List(Vec<Expr>),
    Comprehension(Box<Expr>, Vec<Clause>),
    /// In parentheses.
    Group(Box<Expr>),
    Unary(UnaryOp, Box<Expr>),
    /// `~guess`
    Unknown(Box<Expr>),
    /// Operators of one precedence, applied from the left. Flat, so that 10,000 terms need no recursion.
    Chain(Box<Expr>, Vec<Link>),
    /// `constraint within tolerance`
    Within(Box<Expr>, Box<Expr>),
    Call(Box<Expr>, Vec<Argument>),
    Index(Box<Expr>, Box<Expr>),
    Member(Box<Expr>, Ident),
    /// Each condition with its block, then the block after the last `else`.
    If(Vec<(Expr, Arc<Block>)>, Option<Arc<Block>>),
    /// The body of a function, in braces.
    Block(Arc<Block>),
    Solve(Arc<Block>),
    Where(Box<Expr>, Arc<Block>),
}

#[derive(Debug)]
pub struct Link {
    pub op: BinaryOp,
    /// Of the operator.
    pub span: Span,
    pub operand: Expr,
}

#[derive(Debug)]
pub enum Clause {
    For(Ident, Expr),
    If(Expr),
}

#[derive(Debug)]
pub struct Argument {
    pub name: Option<Ident>,
    pub value: Expr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnaryOp {
    Minus,
    Plus,
    Not,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BinaryOp {
    Or,
    And,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    At,
    Power,
}

impl BinaryOp {
    /// Each operator with its spelling and its precedence: the higher, the tighter.
    pub(crate) const ALL: [(BinaryOp, &'static str, u8); 15] = [
        (BinaryOp::Or, "or", 1),
        (BinaryOp::And, "and", 2),
        (BinaryOp::Equal, "==", 5),
        (BinaryOp::NotEqual, "!=", 5),
        (BinaryOp::Less, "<", 5),
        (BinaryOp::LessOrEqual, "<=", 5),
        (BinaryOp::Greater, ">", 5),
        (BinaryOp::GreaterOrEqual, ">=", 5),
        (BinaryOp::Add, "+", 6),
        (BinaryOp::Subtract, "-", 6),
        (BinaryOp::Multiply, "*", 7),
        (BinaryOp::Divide, "/", 7),
        (BinaryOp::Remainder, "%", 7),
        (BinaryOp::At, "at", 8),
        (BinaryOp::Power, "^", 10),
    ];

    pub fn symbol(self) -> &'static str {
        BinaryOp::ALL[self as usize].1
    }
}

impl Expr {
    /// Without the parentheses around it.
    pub fn ungrouped(&self) -> &Expr {
        match &self.kind {
            ExprKind::Group(inner) => inner.ungrouped(),
            _ => self,
        }
    }
}
