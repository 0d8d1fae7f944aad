//! Lists.

use super::{Coordinates, Value};
use crate::{Error, Result, limits, wording};
use quadra_syntax::Name;
use smallvec::SmallVec;
use std::fmt;
use std::ops::Deref;
use std::sync::Arc;

/// What a solid was called where it was used: `pin`, or `holes[2]`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Label {
    pub name: Name,
    pub indices: SmallVec<[u32; 2]>,
}

impl Label {
    pub fn new(name: Name) -> Label {
        Label { name, indices: SmallVec::new() }
    }
}

impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}", self.name)?;
        self.indices.iter().try_for_each(|index| write!(f, "[{index}]"))
    }
}

#[derive(Clone)]
pub struct List(Arc<Data>);

struct Data {
    items: SmallVec<[Value; 3]>,
    extent: Extent,
    view: Option<Box<View>>,
}

/// The items of another list, with what paths need to know about how they were reached.
#[derive(Clone)]
struct View {
    of: List,
    label: Option<Label>,
    veiled: bool,
    repeated: bool,
}

/// What a list holds, all the way down. Bounding it bounds the cost of printing, comparing and dropping.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Extent {
    pub size: u32,
    depth: u16,
    shapes: bool,
    symbolic: bool,
}

impl Extent {
    pub fn of_one(value: &Value) -> Extent {
        match value {
            Value::List(list) => list.0.extent,
            Value::Record(record) => Extent { shapes: false, symbolic: false, ..record.extent },
            Value::Text(text) => Extent { size: 1 + text.len() as u32 / 16, ..Extent::default() },
            _ => Extent {
                size: 1,
                depth: 0,
                shapes: matches!(value, Value::Shape(_)),
                symbolic: matches!(value, Value::Symbolic(_)),
            },
        }
    }

    pub fn of<'a>(items: impl Iterator<Item = &'a Value>) -> Result<Extent> {
        let extent =
            items.map(Extent::of_one).fold(Extent { size: 1, depth: 1, ..Extent::default() }, |all, item| Extent {
                size: all.size.saturating_add(item.size),
                depth: all.depth.max(item.depth + 1),
                shapes: all.shapes || item.shapes,
                symbolic: all.symbolic || item.symbolic,
            });
        if extent.size as usize > limits::LIST_SIZE {
            Err(Error::new(format!(
                "a list may hold at most {} values, counting those of the lists in it",
                limits::LIST_SIZE
            )))
        } else if usize::from(extent.depth) > limits::LIST_DEPTH {
            Err(Error::new(format!("lists may be nested at most {} deep", limits::LIST_DEPTH)))
        } else {
            Ok(extent)
        }
    }
}

impl List {
    /// Fails past the limits on lists.
    pub fn new(items: impl Into<SmallVec<[Value; 3]>>) -> Result<List> {
        let items = items.into();
        List::check_length(items.len() as f64)?;
        Ok(List(Arc::new(Data { extent: Extent::of(items.iter())?, items, view: None })))
    }

    pub fn try_from_iter(items: impl IntoIterator<Item = Result<Value>>) -> Result<List> {
        let items = items.into_iter();
        let mut gathered: SmallVec<[Value; 3]> = SmallVec::with_capacity(items.size_hint().0);
        for item in items {
            gathered.push(item?);
        }
        List::new(gathered)
    }

    /// The numbers must be finite.
    pub fn of_numbers(numbers: impl IntoIterator<Item = f64>) -> List {
        let items: SmallVec<[Value; 3]> = numbers.into_iter().map(|number| Value::Number(number + 0.0)).collect();
        List(Arc::new(Data {
            extent: Extent { size: items.len() as u32 + 1, depth: 1, ..Extent::default() },
            items,
            view: None,
        }))
    }

    /// To call before making a list of this length.
    pub fn check_length(length: f64) -> Result<()> {
        if length <= limits::LENGTH as f64 {
            return Ok(());
        }
        let length = if length == limits::LENGTH as f64 + 1.0 { "more".into() } else { wording::number(length) };
        Err(Error::new(format!("a list may hold at most {} items, and this would have {length}", limits::LENGTH)))
    }

    /// The items, if all are numbers.
    pub fn numbers(&self) -> Option<Coordinates> {
        self.iter().map(Value::get::<f64>).collect()
    }

    pub fn has_shapes(&self) -> bool {
        self.0.extent.shapes
    }

    pub fn is_symbolic(&self) -> bool {
        self.0.extent.symbolic
    }

    /// The item at `index`. A solid from a named list is known by that name and index.
    pub fn item(&self, index: usize) -> Option<Value> {
        let item = self.get(index)?;
        let Some(View { label: Some(label), veiled, .. }) = self.0.view.as_deref() else { return Some(item.clone()) };
        let item = item
            .labelled(|| Label { indices: label.indices.iter().copied().chain([index as u32]).collect(), ..*label });
        Some(if *veiled { item.veiled() } else { item })
    }

    /// Other items, reached as these were.
    pub(crate) fn with_items(&self, items: List) -> List {
        match &self.0.view {
            Some(view) => items.viewed(|new| (new.label, new.veiled) = (view.label.clone(), view.veiled)),
            None => items,
        }
    }

    pub(crate) fn label(&self) -> Option<&Label> {
        self.0.view.as_ref()?.label.as_ref()
    }

    pub(crate) fn is_veiled(&self) -> bool {
        self.0.view.as_ref().is_some_and(|view| view.veiled)
    }

    /// Whether this stands for the several uses of one name in a Boolean.
    pub fn is_repeated_name(&self) -> bool {
        self.0.view.as_ref().is_some_and(|view| view.repeated)
    }

    pub(super) fn named(&self, label: Label) -> List {
        self.viewed(|view| (view.label, view.veiled) = (Some(label), false))
    }

    pub(super) fn veiled(&self) -> List {
        self.viewed(|view| view.veiled = true)
    }

    pub(crate) fn as_repeated_name(&self) -> List {
        self.viewed(|view| view.repeated = true)
    }

    fn viewed(&self, change: impl FnOnce(&mut View)) -> List {
        let mut view = self
            .0
            .view
            .clone()
            .unwrap_or_else(|| Box::new(View { of: self.clone(), label: None, veiled: false, repeated: false }));
        change(&mut view);
        List(Arc::new(Data { items: SmallVec::new(), extent: self.0.extent, view: Some(view) }))
    }
}

impl Deref for List {
    type Target = [Value];

    fn deref(&self) -> &[Value] {
        self.0.view.as_ref().map_or(&self.0.items, |view| &view.of.0.items)
    }
}

impl fmt::Debug for List {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_list().entries(self.iter()).finish()
    }
}
