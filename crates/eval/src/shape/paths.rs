//! From words to the operands and faces that they name, and back.

use super::operands::{Operand, Route};
use super::{Face, Kind, Node, Shape, face};
use crate::value::List;
use crate::{Error, Result, Value, wording};
use quadra_solid::Primitive;
use quadra_syntax::Name;
use smallvec::smallvec;

/// What a word means in a shape.
enum Meaning<'a> {
    /// A face or a property of the primitive at the end of the chain.
    OfPrimitive,
    /// What all the operands of a swept Boolean share.
    OfEnvelope,
    /// An operand of the Boolean at the end of the chain.
    Operand(&'a Operand),
    /// The label of a blend on the way there.
    Blend,
    /// A name on the way there.
    Named,
}

impl Node {
    /// The meaning of `word`, and how far down the chain it is found. Of several, the deepest wins.
    /// A blend's label hides nothing else.
    fn meaning(&self, word: Name) -> Option<(usize, Meaning<'_>)> {
        let (mut found, mut blend) = (None, None);
        for (depth, node) in self.chain().enumerate() {
            blend = blend.or(node.has_label(word).then_some(depth));
            match &node.kind {
                Kind::Named(label)
                    if label.name == word && label.indices.is_empty() && (depth > 0 || node.is_named_list()) =>
                {
                    found = Some((depth, Meaning::Named));
                }
                Kind::Named(_) | Kind::Painted(_) => {}
                Kind::Primitive(primitive) if face::primitive_has(primitive, &word) => {
                    found = Some((depth, Meaning::OfPrimitive))
                }
                Kind::Primitive(_) => {}
                Kind::Swept if node.envelope_words().contains(&word.as_str()) => {
                    found = Some((depth, Meaning::OfEnvelope))
                }
                _ => found = node.table().get(word).map(|operand| (depth, Meaning::Operand(operand))).or(found),
            }
        }
        found.or(blend.map(|depth| (depth, Meaning::Blend)))
    }

    /// Whether `label`, after this node, means the blends of `owner`.
    fn reaches(&self, label: Name, owner: &Node) -> bool {
        matches!(self.meaning(label), Some((depth, Meaning::Blend))
            if self.chain().nth(depth).is_some_and(|node| std::ptr::eq(node, owner)))
    }

    pub(super) fn has_label(&self, word: Name) -> bool {
        self.blends.iter().flat_map(|blends| blends.labels()).any(|label| label == word)
    }

    fn envelope_words(&self) -> Vec<&'static str> {
        let envelope = matches!(self.kind, Kind::Swept).then(|| self.child(1).primitive()).flatten();
        envelope.into_iter().flat_map(|envelope| face::words(envelope)).filter(|word| *word != "side").collect()
    }

    /// The words that lead along `route`. They go straight into a sole solid, except at first if `from_operand`.
    pub(super) fn path_along(&self, route: &[u32], from_operand: bool) -> Option<String> {
        let (mut node, mut rest, mut path) = (self, route, String::new());
        // Whether the path so far gives a list, whose items `node` holds.
        let mut is_list = false;
        // What the path so far leads to.
        let mut reached = self;
        while !rest.is_empty() {
            let written = path.len();
            let steps: Route = match &node.kind {
                Kind::Named(label) if node.is_named_list() => {
                    if !is_list {
                        path += &format!(".{label}");
                    }
                    is_list = true;
                    smallvec![0]
                }
                Kind::List if is_list => {
                    path += &format!("[{}]", rest[0]);
                    smallvec![rest[0]]
                }
                _ if rest[0] as usize >= node.children.len() => {
                    let (made, filler) = (node.made()?, rest[0] as usize - node.children.len());
                    let own =
                        made.path(filler).filter(|_| made.label(filler).is_some_and(|own| reached.reaches(own, node)));
                    return Some(format!("{path}.{}", own?));
                }
                _ if node.children.len() == 1 && !(from_operand && path.is_empty()) => {
                    is_list = false;
                    smallvec![0]
                }
                _ => {
                    let mut uses = node
                        .table()
                        .entries
                        .iter()
                        .flat_map(|(name, operand)| operand.uses().into_iter().map(move |found| (name, found)));
                    let (name, (indices, route)) = uses.find(|(_, (_, route))| rest.starts_with(route))?;
                    path += &format!(".{name}{indices}");
                    is_list = true;
                    route.clone()
                }
            };
            node = steps.iter().fold(node, |node, &index| node.child(index as usize));
            rest = &rest[steps.len()..];
            if path.len() > written {
                reached = node;
            }
        }
        Some(path)
    }

    /// The same to a face of the primitive at the end of that. A blend's label names only its own surface.
    pub(super) fn path_to_face(
        &self,
        route: &[u32],
        primitive: &Primitive,
        face: usize,
        from_operand: bool,
    ) -> Option<String> {
        let path = self.path_along(route, from_operand)?;
        match primitive.as_filler() {
            Some(_) => (face == 0).then_some(path),
            None => Some(format!("{path}.{}", primitive.faces().get(face)?.name)),
        }
    }

    /// To the primitive with this depth-first number.
    pub(super) fn route_to(&self, mut primitive: u64) -> Option<Route> {
        let (mut node, mut route) = (self, Route::new());
        while node.primitive().is_none() {
            let index = (0..node.children.len()).find(|&index| {
                let after = primitive.checked_sub(node.child(index).solid().primitive_count());
                primitive = after.unwrap_or(primitive);
                after.is_none()
            });
            // Each filler is one primitive.
            let index = index.unwrap_or_else(|| node.children.len() + std::mem::take(&mut primitive) as usize) as u32;
            route.push(index);
            node = &node.child_or_filler(index)?.0.node;
        }
        (primitive == 0).then_some(route)
    }
}

impl Shape {
    /// `self.word`
    pub fn member(&self, word: Name) -> Result<Option<Value>> {
        let Some((depth, meaning)) = self.0.node.meaning(word) else { return Ok(None) };
        let holder = self.descend(&Route::from_elem(0, depth));
        Ok(Some(match meaning {
            Meaning::OfPrimitive => return face::of_primitive(&holder, &word),
            Meaning::OfEnvelope => return face::of_primitive(&holder.descend(&[1]), &word),
            Meaning::Operand(operand) => holder.realize(operand, &mut || None)?.veiled(),
            Meaning::Blend => holder.faces_made_by(word)?,
            Meaning::Named => holder.into_value()?.veiled(),
        }))
    }

    /// `self.word[index]`, if that is an item of a list of operands.
    pub(crate) fn member_item(&self, word: Name, index: usize) -> Option<Value> {
        let (depth, meaning) = self.0.node.meaning(word)?;
        let holder = self.descend(&Route::from_elem(0, depth));
        let list = match meaning {
            Meaning::Named => holder,
            Meaning::Operand(Operand::One(route)) => holder.descend(route),
            Meaning::Operand(Operand::Repeated(uses)) => {
                return Some(holder.realize(uses.get(index)?, &mut || None).ok()?.veiled());
            }
            Meaning::OfPrimitive => return face::indexed(&holder, &word, index).map(Value::Face),
            Meaning::Operand(Operand::Items(_)) | Meaning::OfEnvelope | Meaning::Blend => return None,
        };
        let has_item = list.0.node.is_named_list() && index < list.0.node.child(0).children.len();
        has_item.then(|| list.descend(&[0, index as u32]).into_value().ok().map(Value::veiled))?
    }

    /// The value of one of this shape's operands. Of a list that is only partly used, `rest` gives the other items.
    pub(super) fn realize(&self, operand: &Operand, rest: &mut dyn FnMut() -> Option<Value>) -> Result<Value> {
        match operand {
            Operand::One(route) => self.descend(route).into_value(),
            Operand::Repeated(uses) => {
                Ok(List::try_from_iter(uses.iter().map(|operand| self.realize(operand, &mut || None)))?
                    .as_repeated_name()
                    .into())
            }
            Operand::Items(items) => {
                let mut all = rest().and_then(|rest| Some(rest.as_list()?.to_vec())).unwrap_or_default();
                for (&index, operand) in items {
                    all.resize(all.len().max(index as usize + 1), Value::NIL);
                    all[index as usize] =
                        crate::with_stack(|| self.realize(operand, &mut || Some(all[index as usize].clone())))?;
                }
                List::new(all).map(Value::List)
            }
        }
    }

    /// A list that became an operand is a list again.
    fn into_value(self) -> Result<Value> {
        let list = match &self.0.node.kind {
            Kind::List => self,
            _ if self.0.node.is_named_list() => self.descend(&[0]),
            _ => return Ok(Value::Shape(self)),
        };
        let items = (0..list.0.node.children.len())
            .map(|index| crate::with_stack(|| list.descend(&[index as u32]).into_value()));
        List::try_from_iter(items).map(Value::List)
    }

    /// The words that may follow this shape in a path.
    pub fn member_names(&self) -> Vec<&'static str> {
        let mut words = match self.primitive() {
            Some(primitive) => face::words(primitive),
            None => self.operand_names().iter().map(|name| name.as_str()).collect(),
        };
        words.extend(self.0.node.chain().flat_map(Node::envelope_words));
        for label in self.blend_labels() {
            words.extend((!words.contains(&label.as_str())).then_some(label.as_str()));
        }
        for node in self.0.node.chain().skip(1) {
            if let Kind::Named(label) = &node.kind
                && label.indices.is_empty()
                && !words.contains(&label.name.as_str())
            {
                words.push(label.name.as_str());
            }
        }
        words
    }

    /// The named solids of the Boolean or assembly that this shape is.
    pub fn operand_names(&self) -> Vec<Name> {
        self.0.node.chain().last().map(Node::operand_names).unwrap_or_default()
    }

    pub(crate) fn no_member(&self, subject: &str, word: Name) -> Error {
        let words = self.member_names();
        if self.is_profile() {
            let error = Error::new(format!("{subject} is a profile, and has no `{word}`"));
            return error.help("only solids have faces: `extrude` or `revolve` it, and ask that");
        }
        if matches!(word.as_str(), "fillet" | "chamfer") {
            return Error::new(format!("{subject} has no `{word}`")).help(crate::builtins::BLEND_IS_A_STEP);
        }
        if let Some(primitive) = self.primitive() {
            let error = Error::new(format!("{subject} has no `{word}`"));
            let kind = primitive.kind();
            return error.help(wording::choices(
                &word,
                &format!("{} {kind} has", if kind.starts_with('e') { "an" } else { "a" }),
                &words,
            ));
        }
        let holders = self.operand_names().into_iter().filter(|&name| match self.member(name) {
            Ok(Some(Value::Shape(operand))) => operand.0.node.meaning(word).is_some(),
            _ => false,
        });
        let path = subject.strip_prefix('`').map_or("", |path| path.trim_end_matches('`'));
        let through = holders.take(3).map(|name| format!("{path}.{name}.{word}"));
        let they_are =
            if self.blend_labels().next().is_some() { "its operands and blends are" } else { "its operands are" };
        let help = match wording::listed(through, "or") {
            _ if words.is_empty() => {
                "in a Boolean, only named solids can be reached: give each a name of its own".into()
            }
            through if through.is_empty() => wording::choices(&word, they_are, &words),
            through => format!("{they_are} {}; go through one, as in {through}", wording::listed(&words, "and")),
        };
        let made = if self.is_assembly() { "an assembly" } else { "a Boolean" };
        Error::new(format!("{subject} is {made}, and has no operand `{word}`")).help(help)
    }

    /// The face of the primitive with this depth-first number, as the kernel counts them.
    pub fn face_at(&self, primitive: u64, face: usize) -> Option<Face> {
        Face::new(self.descend(&self.0.node.route_to(primitive)?), face)
    }

    /// What to write after this shape's name to reach the primitive with this depth-first number, such as
    /// `.bolts[2].head`. `None` if it has no name in some Boolean.
    pub fn path_to(&self, primitive: u64) -> Option<String> {
        self.0.node.path_along(&self.0.node.route_to(primitive)?, false)
    }

    /// The same to one of that primitive's faces, such as `.head.top` or `.neck[0]`.
    pub fn path_to_face(&self, primitive: u64, face: usize) -> Option<String> {
        let route = self.0.node.route_to(primitive)?;
        self.0.node.path_to_face(&route, self.settled().descend(&route).primitive()?, face, false)
    }
}
