//! The parts of an assembly.

use super::operands::Route;
use super::{Kind, Node, Shape};
use crate::Result;
use quadra_solid::{Color, MAX_PRIMITIVES, SolidError};
use rustc_hash::{FxHashMap, FxHashSet};

/// A solid that an assembly keeps apart from the others.
#[derive(Clone, Debug)]
pub struct Part {
    /// Its path within the assembly, such as `pin`, `washers[2]` or `hinge.leaf`, or else `part 3`. No two are equal.
    pub name: String,
    pub shape: Shape,
}

impl Shape {
    /// `None` unless this is an assembly. An assembly within it gives its own parts.
    pub fn parts(&self) -> Result<Option<Vec<Part>>> {
        if !self.is_assembly() {
            return Ok(None);
        }
        if self.solid().primitive_count() > MAX_PRIMITIVES {
            return Err(SolidError::TooLarge { what: "primitives", limit: MAX_PRIMITIVES }.into());
        }
        let mut found = Found::default();
        self.settled().gather_parts("", None, &mut found)?;
        let mut parts = found.parts;
        let mut taken = FxHashSet::default();
        for (index, part) in parts.iter_mut().enumerate() {
            if part.name.is_empty() || part.name.ends_with('.') {
                part.name += &format!("part {}", index + 1);
            } else if !taken.insert(part.name.clone()) {
                part.name += &format!(" (part {})", index + 1);
            }
        }
        Ok(Some(parts))
    }

    fn gather_parts(&self, prefix: &str, outer_color: Option<Color>, found: &mut Found) -> Result<()> {
        let above = || self.0.node.chain().take_while(|node| !matches!(node.kind, Kind::Assembly));
        let color = outer_color.or_else(|| above().find_map(Node::color));
        let assembly = self.descend(&Route::from_elem(0, above().count()));
        let names = assembly.0.node.names_by_route();
        (0..assembly.0.node.children.len() as u32).try_for_each(|index| {
            let mut gatherer = Gatherer { assembly: &assembly, names: &names, prefix, found };
            gatherer.gather(&mut Route::from_slice(&[index]), None, color)
        })
    }
}

#[derive(Default)]
struct Found {
    parts: Vec<Part>,
    /// Empty assemblies and lists give no parts, but there can be any number of them.
    visits: u64,
}

struct Gatherer<'a> {
    assembly: &'a Shape,
    names: &'a FxHashMap<Route, String>,
    prefix: &'a str,
    found: &'a mut Found,
}

impl Gatherer<'_> {
    /// Adds the parts at `route`. `name` is that of the list item which they are in.
    fn gather(&mut self, route: &mut Route, name: Option<String>, color: Option<Color>) -> Result<()> {
        self.found.visits += 1;
        if self.found.visits > MAX_PRIMITIVES {
            return Err(SolidError::TooLarge { what: "parts", limit: MAX_PRIMITIVES }.into());
        }
        let shape = self.assembly.descend(route);
        let node = &shape.0.node;
        let name = name.or_else(|| self.names.get(route).cloned());
        let is_list = |node: &Node| matches!(node.kind, Kind::List);
        if is_list(node) || node.is_named_list() || node.color().is_some() {
            for index in 0..node.children.len() {
                let name =
                    name.as_ref().map(|name| if is_list(node) { format!("{name}[{index}]") } else { name.clone() });
                route.push(index as u32);
                crate::with_stack(|| self.gather(route, name, color.or(node.color())))?;
                route.pop();
            }
            return Ok(());
        }
        // Steps put their solid under a node of its own.
        let inner = |depth| self.names.get(&route.iter().copied().chain(vec![0; depth]).collect::<Route>()).cloned();
        let name = name.or_else(|| (1..node.chain().take(4).count()).find_map(inner));
        if shape.is_assembly() {
            let prefix = name.map_or(self.prefix.to_owned(), |name| format!("{}{name}.", self.prefix));
            return crate::with_stack(|| shape.gather_parts(&prefix, color, self.found));
        }
        let name = format!("{}{}", self.prefix, name.unwrap_or_default());
        self.found.parts.push(Part { name, shape: color.map_or(shape.clone(), |color| shape.painted(color)) });
        Ok(())
    }
}

impl Node {
    fn color(&self) -> Option<Color> {
        match self.kind {
            Kind::Painted(color) => Some(color),
            _ => None,
        }
    }

    fn names_by_route(&self) -> FxHashMap<Route, String> {
        let uses = self.table().entries.iter().flat_map(|(name, operand)| {
            operand.uses().into_iter().map(move |(indices, route)| (route.clone(), format!("{name}{indices}")))
        });
        uses.collect()
    }
}
