//! Numbers that depend on unknowns.

use std::cell::RefCell;
use std::hash::{BuildHasher, Hash};
use std::sync::Arc;

use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::meaning::Meaning;
use super::op::{Function, Op};
use super::table::Table;
use super::tape::{Sides, Tape};

/// A formula that is no deeper than this is gone through by recursion, which is quicker than a stack of its own.
const SHALLOW: u8 = 48;
/// One with no more nodes than this is evaluated sooner than it is put on a tape.
const SMALL: u8 = 100;

/// A number, or a formula for one. Cheap to clone; arithmetic on known numbers is done at once.
#[derive(Clone, Debug)]
pub struct Expr(pub(crate) Term);

#[derive(Clone, Debug)]
pub(crate) enum Term {
    Known(f64),
    Node(Arc<Node>),
}

#[derive(Debug)]
pub(crate) struct Node {
    pub op: Op,
    pub args: SmallVec<[Expr; 2]>,
    /// Equal for equal formulas, however they were built.
    pub key: u64,
    pub guess: f64,
    /// Whether an [`Op::Given`] lies at or below it.
    pub conditional: bool,
    /// What it measures of a line, which its arithmetic no longer shows.
    pub meaning: Option<Box<Meaning>>,
    /// Whether a meaning lies at or below it.
    pub has_meaning: bool,
    /// How many nodes lie on the longest way down, and how many on all ways. Both stop at 255.
    depth: u8,
    size: u8,
}

impl Node {
    #[inline(always)]
    fn formula(op: Op, args: SmallVec<[Expr; 2]>, guess: f64) -> Expr {
        let (mut conditional, mut has_meaning, mut depth, mut size) = (op == Op::Given, false, 1_u8, 1_u8);
        for arg in args.iter().filter_map(Expr::node) {
            (conditional, has_meaning) = (conditional | arg.conditional, has_meaning | arg.has_meaning);
            (depth, size) = (depth.max(arg.depth.saturating_add(1)), size.saturating_add(arg.size));
        }
        let key = combine(op, args.iter().map(Expr::key));
        Expr(Term::Node(Arc::new(Node { op, args, key, guess, conditional, meaning: None, has_meaning, depth, size })))
    }

    pub fn is_shallow(&self) -> bool {
        self.depth <= SHALLOW
    }

    fn walk<'a>(&'a self, seen: &mut Table, enter: &mut impl FnMut(&Node) -> bool, visit: &mut impl FnMut(&'a Node)) {
        if enter(self) && seen.insert(self.key, 0) {
            self.args.iter().filter_map(Expr::node).for_each(|arg| arg.walk(seen, enter, visit));
            visit(self);
        }
    }
}

/// A sum of 100,000 terms is a chain too long to drop by recursion.
impl Drop for Node {
    fn drop(&mut self) {
        if self.is_shallow() {
            return;
        }
        let mut pending = std::mem::take(&mut self.args);
        while let Some(Expr(term)) = pending.pop() {
            if let Term::Node(node) = term
                && let Some(mut node) = Arc::into_inner(node)
            {
                pending.append(&mut node.args);
            }
        }
    }
}

fn mix(seed: u64, value: u64) -> u64 {
    let x = (seed.rotate_left(23) ^ value).wrapping_add(0x9e37_79b9_7f4a_7c15);
    let x = (x ^ (x >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let x = (x ^ (x >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    x ^ (x >> 31)
}

/// One key for a sequence of keys.
pub(crate) fn combine(tag: impl Hash, keys: impl IntoIterator<Item = u64>) -> u64 {
    keys.into_iter().fold(mix(1, FxBuildHasher.hash_one(tag)), mix)
}

impl From<f64> for Expr {
    fn from(value: f64) -> Expr {
        Expr(Term::Known(value))
    }
}

impl Expr {
    pub const ZERO: Expr = Expr(Term::Known(0.0));

    pub(crate) fn variable(index: u32, guess: f64) -> Expr {
        Node::formula(Op::Variable(index), SmallVec::new(), guess)
    }

    pub(crate) fn new(op: Op, args: impl IntoIterator<Item = Expr>) -> Expr {
        let args: SmallVec<[Expr; 2]> = args.into_iter().collect();
        let guess = op.value_of(&args, Expr::guess);
        if args.iter().all(|arg| arg.known().is_some()) && op != Op::Given {
            return guess.into();
        }
        simplified(op, &args).unwrap_or_else(|| Node::formula(op, args, guess))
    }

    /// [`Expr::new`] for arithmetic, which is most of every formula.
    pub(crate) fn binary(op: Op, args: [Expr; 2]) -> Expr {
        let (a, b) = (args[0].guess(), args[1].guess());
        let guess = match op {
            Op::Add => a + b,
            Op::Sub => a - b,
            Op::Mul => a * b,
            _ => op.value(&[a, b]),
        };
        if args[0].known().is_some() && args[1].known().is_some() {
            return guess.into();
        }
        simplified(op, &args).unwrap_or_else(|| Node::formula(op, SmallVec::from_buf(args), guess))
    }

    /// About how many instructions its tape has.
    pub(crate) fn length(&self) -> usize {
        self.node().map_or(1, |node| usize::from(node.size).min(32) + 3)
    }

    /// With the variables at `values`.
    pub(crate) fn value(&self, values: &[f64]) -> f64 {
        match self.node() {
            None => self.guess(),
            Some(&Node { op: Op::Variable(index), .. }) => values[index as usize],
            Some(node) if node.size <= SMALL => node.op.value_of(&node.args, |arg| arg.value(values)),
            Some(_) => Tape::new(self).value(values, Sides::TRUE),
        }
    }

    /// The same number, with a note of what it measures. One that is known, or shared with another formula, gets none.
    pub(crate) fn meaning(mut self, meaning: impl FnOnce() -> Meaning) -> Expr {
        if let Term::Node(node) = &mut self.0
            && let Some(node) = Arc::get_mut(node)
        {
            (node.meaning, node.has_meaning) = (Some(Box::new(meaning())), true);
        }
        self
    }

    pub(crate) fn has_meaning(&self) -> bool {
        self.node().is_some_and(|node| node.has_meaning)
    }

    /// Whether it is a known number or a bare variable.
    pub(crate) fn is_leaf(&self) -> bool {
        self.node().is_none_or(|node| node.args.is_empty())
    }

    /// What is left and right of the minus sign, for a formula read as a difference.
    pub(crate) fn sides(&self) -> [&Expr; 2] {
        static ZERO: Expr = Expr::ZERO;
        self.args_of(Op::Sub).map_or([self, &ZERO], |sides| [&sides[0], &sides[1]])
    }

    /// The number, if it depends on no unknown.
    pub fn known(&self) -> Option<f64> {
        match self.0 {
            Term::Known(value) => Some(value),
            Term::Node(_) => None,
        }
    }

    /// The value where every unknown stands at its first guess.
    pub fn guess(&self) -> f64 {
        match &self.0 {
            Term::Known(value) => *value,
            Term::Node(node) => node.guess,
        }
    }

    pub(crate) fn node(&self) -> Option<&Node> {
        match &self.0 {
            Term::Known(_) => None,
            Term::Node(node) => Some(node),
        }
    }

    /// The arguments, if the outermost operation is `op`.
    pub(crate) fn args_of(&self, op: Op) -> Option<&[Expr]> {
        self.node().filter(|node| node.op == op).map(|node| node.args.as_slice())
    }

    pub(crate) fn is_distance(&self) -> bool {
        self.node().is_some_and(|node| matches!(node.op, Op::Norm | Op::Given))
    }

    /// The same number, marked as a distance.
    pub(crate) fn into_distance(self) -> Expr {
        if self.known().is_some() || self.is_distance() { self } else { Expr::new(Op::Given, [self]) }
    }

    /// Equal for equal formulas.
    pub fn key(&self) -> u64 {
        match &self.0 {
            Term::Known(value) => mix(0, (value + 0.0).to_bits()),
            Term::Node(node) => node.key,
        }
    }

    pub fn apply(&self, function: Function) -> Expr {
        Expr::new(Op::Apply(function), [self.clone()])
    }

    pub fn abs(&self) -> Expr {
        Expr::new(Op::Abs, [self.clone()])
    }

    pub fn floor(&self) -> Expr {
        Expr::new(Op::Floor, [self.clone()])
    }

    pub fn pow(&self, exponent: &Expr) -> Expr {
        match exponent.known() {
            Some(2.0) => self * self,
            Some(0.5) => self.apply(Function::Sqrt),
            _ => Expr::new(Op::Pow, [self.clone(), exponent.clone()]),
        }
    }

    /// The angle of the point (`x`, `self`), in degrees.
    pub fn atan2(&self, x: &Expr) -> Expr {
        Expr::new(Op::Atan2, [self.clone(), x.clone()])
    }

    pub fn min(&self, other: &Expr) -> Expr {
        (self + other - (self - other).abs()) * 0.5
    }

    pub fn max(&self, other: &Expr) -> Expr {
        (self + other + (self - other).abs()) * 0.5
    }

    /// Visits each distinct node that `enter` admits, after its arguments.
    pub(crate) fn walk<'a>(&'a self, mut enter: impl FnMut(&Node) -> bool, mut visit: impl FnMut(&'a Node)) {
        let (Some(root), seen) = (self.node(), &mut Table::new()) else { return };
        if root.is_shallow() {
            return root.walk(seen, &mut enter, &mut visit);
        }
        let mut stack = vec![(root, false)];
        while let Some((node, ready)) = stack.pop() {
            if ready {
                visit(node);
            } else if enter(node) && seen.insert(node.key, 0) {
                stack.push((node, true));
                stack.extend(node.args.iter().rev().filter_map(Expr::node).map(|arg| (arg, false)));
            }
        }
    }

    /// The variables that it reads, in order.
    pub(crate) fn variables(&self) -> Vec<u32> {
        let mut found = Vec::new();
        self.walk(|_| true, |node| found.extend(if let Op::Variable(index) = node.op { Some(index) } else { None }));
        found.sort_unstable();
        found
    }

    /// The formula with some variables replaced.
    pub(crate) fn substitute(&self, replacement: &impl Fn(u32) -> Option<Expr>) -> Expr {
        self.replace(|node| if let Op::Variable(index) = node.op { replacement(index) } else { None })
    }

    /// The formula with some of its nodes replaced. Nothing below a replaced node is looked at.
    pub(crate) fn replace(&self, mut replacement: impl FnMut(&Node) -> Option<Expr>) -> Expr {
        let (places, made) = (RefCell::new(Table::new()), RefCell::new(SmallVec::<[Expr; 16]>::new()));
        let place = |node: &Node| places.borrow().get(node.key);
        let lookup =
            |arg: &Expr| arg.node().and_then(place).map_or_else(|| arg.clone(), |i| made.borrow()[i as usize].clone());
        let keep = |node: &Node, new: Expr| {
            places.borrow_mut().insert(node.key, made.borrow().len() as u32);
            made.borrow_mut().push(new);
        };
        self.walk(
            |node| place(node).is_none() && replacement(node).map(|new| keep(node, new)).is_none(),
            |node| {
                if !node.args.iter().filter_map(Expr::node).any(|arg| place(arg).is_some()) {
                    return;
                }
                match (node.op, &node.args[..]) {
                    (Op::Add | Op::Sub | Op::Mul | Op::Div, [a, b]) => {
                        keep(node, Expr::binary(node.op, [a, b].map(lookup)))
                    }
                    (op, args) => keep(node, Expr::new(op, args.iter().map(lookup))),
                }
            },
        );
        lookup(self)
    }
}

/// Drops what cannot matter, so that an equation seems to depend on no more than it does.
#[inline(always)]
fn simplified(op: Op, args: &[Expr]) -> Option<Expr> {
    let (first, second) = (args[0].known(), args.get(1).and_then(Expr::known));
    match (op, first, second) {
        (Op::Add, Some(0.0), _) | (Op::Mul, Some(1.0), _) => Some(args[1].clone()),
        (Op::Add | Op::Sub, _, Some(0.0)) | (Op::Mul | Op::Div | Op::Pow, _, Some(1.0)) => Some(args[0].clone()),
        (Op::Mul | Op::Div, Some(0.0), _) | (Op::Mul, _, Some(0.0)) => Some(Expr::ZERO),
        (Op::Sub, ..) if args[0].key() == args[1].key() => Some(Expr::ZERO),
        (Op::Sub, ..) => {
            // (a + b) - a, as in the direction of `line(p, p + v)`.
            let sum = args[0].args_of(Op::Add)?;
            (0..2).find(|&i| sum[i].key() == args[1].key()).map(|i| sum[1 - i].clone())
        }
        (Op::Select, Some(test), _) => Some(args[if test > 0.0 { 1 } else { 2 }].clone()),
        (Op::Rotated(_), ..) if args[4..].iter().all(|arg| arg.known() == Some(0.0)) => Some(Expr::ZERO),
        (Op::Rotated(k), Some(1.0), _) if args[1..4].iter().all(|arg| arg.known() == Some(0.0)) => {
            Some(args[4 + k as usize].clone())
        }
        _ => None,
    }
}

macro_rules! arithmetic {
    ($($name:ident $method:ident),*) => {$(
        impl<T: Into<Expr>> std::ops::$name<T> for Expr {
            type Output = Expr;
            fn $method(self, other: T) -> Expr {
                Expr::binary(Op::$name, [self, other.into()])
            }
        }

        impl<T: Into<Expr>> std::ops::$name<T> for &Expr {
            type Output = Expr;
            fn $method(self, other: T) -> Expr {
                Expr::binary(Op::$name, [self.clone(), other.into()])
            }
        }
    )*};
}
arithmetic!(Add add, Sub sub, Mul mul, Div div);

impl From<&Expr> for Expr {
    fn from(expr: &Expr) -> Expr {
        expr.clone()
    }
}

impl std::ops::Neg for &Expr {
    type Output = Expr;
    fn neg(self) -> Expr {
        self * -1.0
    }
}
