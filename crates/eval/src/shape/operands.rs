//! The named solids in an expression.

use super::{Kind, Node};
use quadra_syntax::Name;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::collections::BTreeMap;
use std::sync::Arc;

/// Positions among children, from a node down to one under it.
pub type Route = SmallVec<[u32; 4]>;

/// What a name means in an expression.
pub enum Operand {
    One(Route),
    /// The name is used more than once.
    Repeated(Vec<Operand>),
    /// The name is a list, of which these items are used one by one.
    Items(BTreeMap<u32, Operand>),
}

#[derive(Default)]
pub struct Table {
    /// In order of first use. The first `written` are in the expression itself, and the rest came through calls.
    pub entries: Vec<(Name, Operand)>,
    pub written: usize,
    index: FxHashMap<Name, usize>,
}

/// A use of a name: its indices, and where it is.
type Use<'a> = (&'a [u32], Route);

#[derive(Default)]
struct Uses<'a> {
    order: Vec<Name>,
    by_name: FxHashMap<Name, Vec<Use<'a>>>,
}

impl Table {
    pub fn get(&self, name: Name) -> Option<&Operand> {
        self.index.get(&name).map(|&index| &self.entries[index].1)
    }

    pub fn get_written(&self, name: Name) -> Option<&Operand> {
        self.index.get(&name).filter(|&&index| index < self.written).map(|&index| &self.entries[index].1)
    }

    fn add(&mut self, mut uses: Uses) {
        for name in uses.order {
            if let Some(uses) = uses.by_name.remove(&name).filter(|_| !self.index.contains_key(&name)) {
                self.index.insert(name, self.entries.len());
                self.entries.push((name, Operand::new(uses)));
            }
        }
    }
}

impl Operand {
    fn new(mut uses: Vec<Use>) -> Operand {
        if uses.iter().all(|(indices, _)| !indices.is_empty()) {
            let mut items: BTreeMap<u32, Vec<Use>> = BTreeMap::new();
            for (indices, route) in uses {
                items.entry(indices[0]).or_default().push((&indices[1..], route));
            }
            return Operand::Items(
                items.into_iter().map(|(index, uses)| (index, crate::with_stack(|| Operand::new(uses)))).collect(),
            );
        }
        match uses.len() {
            1 => Operand::One(uses.remove(0).1),
            _ => Operand::Repeated(uses.into_iter().map(|(_, route)| Operand::One(route)).collect()),
        }
    }

    /// Each use, with the indices that a path writes after the name to reach it.
    pub fn uses(&self) -> Vec<(String, &Route)> {
        let within = |index: usize, operand| {
            Operand::uses(operand).into_iter().map(move |(rest, route)| (format!("[{index}]{rest}"), route))
        };
        match self {
            Operand::One(route) => vec![(String::new(), route)],
            Operand::Repeated(uses) => {
                uses.iter().enumerate().flat_map(|(index, operand)| within(index, operand)).collect()
            }
            Operand::Items(items) => {
                items.iter().flat_map(|(&index, operand)| within(index as usize, operand)).collect()
            }
        }
    }
}

impl Node {
    pub(super) fn table(&self) -> &Table {
        self.operands.get_or_init(|| {
            let (mut written, mut called) = (Uses::default(), Uses::default());
            let mut veiled = Vec::new();
            self.gather(&mut Route::new(), &mut written, &mut |node, route| veiled.push((node, route)));
            for (node, route) in veiled {
                node.gather_from_call(route, &mut called);
            }
            let mut table = Table::default();
            table.add(written);
            table.written = table.entries.len();
            table.add(called);
            Arc::new(table)
        })
    }

    pub(super) fn operand_names(&self) -> Vec<Name> {
        match &self.kind {
            Kind::Named(label) => vec![label.name],
            _ => self.table().entries.iter().map(|entry| entry.0).collect(),
        }
    }

    /// Finds the names under this node, down to the first on each branch, and leaves veiled branches to `veiled`.
    fn gather<'a>(&'a self, route: &mut Route, uses: &mut Uses<'a>, veiled: &mut dyn FnMut(&'a Node, Route)) {
        for (index, child) in self.children.iter().enumerate() {
            route.push(index as u32);
            let node = &*child.0.node;
            if child.0.veiled {
                veiled(node, route.clone());
            } else if !uses.add(node, route) {
                crate::with_stack(|| node.gather(route, uses, veiled));
            }
            route.pop();
        }
    }

    /// Finds the operands of what a call returned. A solid that it merely passed on keeps its own name too.
    fn gather_from_call<'a>(&'a self, mut route: Route, uses: &mut Uses<'a>) {
        const NAMES_KEPT: usize = 4;
        let mut seen = SmallVec::<[Name; NAMES_KEPT]>::new();
        for node in self.chain() {
            match &node.kind {
                Kind::Named(_) if seen.len() == NAMES_KEPT => return,
                Kind::Named(label) if seen.contains(&label.name) => {}
                Kind::Named(label) => {
                    seen.push(label.name);
                    uses.add(node, &route);
                }
                _ if node.children.len() > 1 && seen.is_empty() => node.gather(&mut route, uses, &mut |_, _| {}),
                _ => {}
            }
            route.push(0);
        }
    }
}

impl<'a> Uses<'a> {
    /// Says whether the node has a name.
    fn add(&mut self, node: &'a Node, route: &Route) -> bool {
        let Kind::Named(label) = &node.kind else { return false };
        let uses = self.by_name.entry(label.name).or_default();
        if uses.is_empty() {
            self.order.push(label.name);
        }
        uses.push((&label.indices, route.clone()));
        true
    }
}
