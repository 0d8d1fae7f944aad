//! Classes of formulas that the constraints make equal.

use rustc_hash::FxHashMap;

use super::expr::Expr;
use super::vector::Vector;

/// A known number stands for its class, if it has one.
#[derive(Default)]
pub(crate) struct Equalities {
    parent: FxHashMap<u64, Expr>,
}

impl Equalities {
    /// Of the equations with these residuals.
    pub fn of<'a>(residuals: impl IntoIterator<Item = &'a Expr>) -> Equalities {
        let mut equal = Equalities::default();
        residuals.into_iter().map(Expr::sides).for_each(|[a, b]| equal.join(a, b));
        equal
    }

    pub fn is_empty(&self) -> bool {
        self.parent.is_empty()
    }

    pub fn find(&self, formula: &Expr) -> Expr {
        self.root(formula).clone()
    }

    fn root<'a>(&'a self, formula: &'a Expr) -> &'a Expr {
        let mut found = formula;
        while let Some(parent) = self.parent.get(&found.key()) {
            found = parent;
        }
        found
    }

    pub fn same(&self, a: &Expr, b: &Expr) -> bool {
        self.root(a).key() == self.root(b).key()
    }

    pub fn join(&mut self, a: &Expr, b: &Expr) {
        let (a, b) = (self.find(a), self.find(b));
        // Ties go by key, which is as good as at random, and so keeps the chains short.
        let simplicity = |x: &Expr| (x.node().map_or(2, |node| u8::from(node.args.is_empty())), x.key());
        let (child, parent) = if simplicity(&a) > simplicity(&b) { (b, a) } else { (a, b) };
        if child.key() != parent.key() && child.known().is_none() {
            self.parent.insert(child.key(), parent);
        }
    }

    pub fn point(&self, point: &Vector) -> Vector {
        point.map(|x| self.find(x))
    }
}
