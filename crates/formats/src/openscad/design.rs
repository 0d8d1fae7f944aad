//! The tree in Quadra's terms, with each distinct branch held once.

use super::Note;
use super::digits::Guesser;
use super::flush::Geometry;
use super::profile::Flat;
use quadra_geometry::Motion;
use quadra_solid::Operation;
use rustc_hash::FxHashMap;
use std::ops::Range;

/// An index into a design's pieces.
pub type Id = usize;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Form {
    /// The function's name, a piece as its first argument, and the other arguments.
    Call(&'static str, Option<Id>, String),
    Polygon(Vec<String>),
    /// By what follows `at`.
    Moved(Id, String),
    /// Of two or more pieces.
    Boolean(Operation, Vec<Id>),
}

pub struct Piece {
    pub form: Form,
    /// Of the first node that it stands for.
    pub place: Range<usize>,
    /// `None` if it is a solid.
    pub flat: Option<Flat>,
}

#[derive(Default)]
pub struct Design {
    pub pieces: Vec<Piece>,
    pub warnings: Vec<Note>,
    /// Of the node that is being read.
    pub place: Range<usize>,
    /// Of that node too, once it has been read.
    pub geometry: Geometry,
    pub guesser: Guesser,
    known: FxHashMap<Form, Id>,
}

impl Form {
    pub fn operands(&self) -> &[Id] {
        match self {
            Form::Call(_, subject, _) => subject.as_slice(),
            Form::Polygon(_) => &[],
            Form::Moved(id, _) => std::slice::from_ref(id),
            Form::Boolean(_, operands) => operands,
        }
    }
}

impl Design {
    pub fn new(guesser: Guesser) -> Design {
        Design { guesser, ..Design::default() }
    }

    pub fn add(&mut self, form: Form, flat: Option<Flat>) -> Id {
        let id = *self.known.entry(form).or_insert_with_key(|form| {
            self.pieces.push(Piece { form: form.clone(), place: self.place.clone(), flat });
            self.pieces.len() - 1
        });
        if self.place.start < self.pieces[id].place.start {
            self.pieces[id].place = self.place.clone();
        }
        id
    }

    pub fn solid(&mut self, function: &'static str, subject: Option<Id>, arguments: String) -> Id {
        self.add(Form::Call(function, subject, arguments), None)
    }

    pub fn moved(&mut self, id: Id, printed: &Motion) -> Id {
        let (calls, exact) = super::matrix::motions(printed, &mut self.guesser);
        self.geometry = Geometry::Moved(Box::new([*printed, exact]));
        if calls.is_empty() {
            return id;
        }
        self.add(Form::Moved(id, calls.join(" at ")), self.pieces[id].flat.as_ref().map(|flat| flat.moved(&exact)))
    }

    /// `None` stands for an empty operand, and for an empty result.
    pub fn boolean(&mut self, operation: Operation, operands: &[Option<Id>]) -> Option<Id> {
        let is_empty = match operation {
            Operation::Union => false,
            Operation::Difference => operands.first() == Some(&None),
            Operation::Intersection => operands.contains(&None),
        };
        let ids: Vec<Id> = operands.iter().flatten().copied().filter(|_| !is_empty).collect();
        if ids.len() < 2 {
            return ids.first().copied();
        }
        let flat = Flat::boolean(operation, ids.iter().filter_map(|&id| self.pieces[id].flat.as_ref()));
        Some(self.add(Form::Boolean(operation, ids), flat))
    }
}
