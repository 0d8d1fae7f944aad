//! The built-in functions: a table for each topic, from which help, completion and the reference all come.

mod call;
mod distances;
mod figures;
mod habits;
mod lists;
mod maths;
mod measures;
mod motions;
mod primitives;
mod profiles;
mod solids;
mod vectors;

pub use call::{Argument, Call};
pub(crate) use habits::{BLEND_IS_A_STEP, known_elsewhere_as};
pub use maths::degrees;
pub use solids::parse_color;

use crate::interpreter::Arguments;
use crate::{Evaluator, Result, Value, library, solve};
use quadra_geometry::Vec3;
use quadra_syntax::{Name, Span};
use rustc_hash::FxHashMap;
use std::fmt;
use std::sync::LazyLock;

/// Each topic's heading, and its functions.
static TOPICS: &[(&str, &[Builtin])] = &[
    ("Primitives", primitives::ALL),
    ("Profiles", profiles::ALL),
    ("Combining solids", solids::ALL),
    ("Motions", motions::ALL),
    ("Methods for steps", crate::steps::METHODS),
    ("Blends", crate::steps::BLENDS),
    ("Measures", measures::ALL),
    ("Distances and angles", distances::ALL),
    ("Lines, planes and circles", figures::ALL),
    ("Constraints", solve::constraints::ALL),
    ("Joints", solve::joints::ALL),
    ("Vectors", vectors::ALL),
    ("Lists and text", lists::ALL),
    ("Mathematics", maths::ALL),
];

/// The constants, each with its meaning.
pub static CONSTANTS: [(&str, &str); 4] = [
    ("X", "The unit vector [1, 0, 0]."),
    ("Y", "The unit vector [0, 1, 0]."),
    ("Z", "The unit vector [0, 0, 1]."),
    ("pi", "The ratio of a circle's circumference to its diameter."),
];

/// A row of a topic's table.
pub struct Builtin {
    /// `name(a, b = 1, c?, ...rest)`. A default is a number, `true`, `false` or a constant. A parameter with `?` may
    /// be left out, or be `nil`. A last one with `...` takes all further arguments.
    pub signature: &'static str,
    /// Its first sentence is a summary.
    pub doc: &'static str,
    /// A script that uses it, and runs without a diagnostic. A `check` in it shows what comes out.
    pub example: &'static str,
    pub run: fn(&mut Call) -> Result<Value>,
}

/// A built-in with its signature taken apart.
pub struct Function {
    pub builtin: &'static Builtin,
    pub name: Name,
    pub parameters: Vec<Parameter>,
    /// The last parameter takes all further arguments.
    pub variadic: bool,
}

pub struct Parameter {
    pub name: Name,
    /// `None` if the parameter is required.
    pub default: Option<Value>,
}

static FUNCTIONS: LazyLock<Vec<Function>> =
    LazyLock::new(|| TOPICS.iter().flat_map(|topic| topic.1).map(Function::new).collect());

static VALUES: LazyLock<FxHashMap<Name, Value>> = LazyLock::new(|| {
    let constants = CONSTANTS.iter().filter_map(|(name, _)| Some((Name::new(name), literal(name)?)));
    FUNCTIONS.iter().map(|function| (function.name, Value::Builtin(function))).chain(constants).collect()
});

pub fn functions() -> &'static [Function] {
    &FUNCTIONS
}

/// The function or constant of this name.
pub fn value(name: Name) -> Option<Value> {
    VALUES.get(&name).cloned().or_else(|| library::value(name))
}

pub fn names() -> impl Iterator<Item = &'static str> {
    FUNCTIONS
        .iter()
        .map(|function| function.name.as_str())
        .chain(library::names())
        .chain(CONSTANTS.iter().map(|constant| constant.0))
}

/// The help on a function.
pub struct Page {
    pub topic: &'static str,
    pub signature: &'static str,
    pub doc: String,
    pub example: String,
}

impl Page {
    pub fn name(&self) -> &'static str {
        self.signature.split('(').next().unwrap_or_default()
    }
}

/// One for each function, topic by topic.
pub fn pages() -> &'static [Page] {
    static PAGES: LazyLock<Vec<Page>> = LazyLock::new(|| {
        let rows = TOPICS.iter().flat_map(|&(topic, builtins)| builtins.iter().map(move |builtin| (topic, builtin)));
        let page = |(topic, row): (_, &Builtin)| Page {
            topic,
            signature: row.signature,
            doc: row.doc.into(),
            example: row.example.into(),
        };
        rows.map(page).chain(library::pages()).collect()
    });
    &PAGES
}

fn literal(text: &str) -> Option<Value> {
    Some(match text {
        "true" | "false" => Value::Bool(text == "true"),
        "X" => Vec3::x().into(),
        "Y" => Vec3::y().into(),
        "Z" => Vec3::z().into(),
        "pi" => std::f64::consts::PI.into(),
        _ => Value::Number(text.parse().ok()?),
    })
}

impl Function {
    fn new(builtin: &'static Builtin) -> Function {
        let (name, list) =
            builtin.signature.trim_end_matches(')').split_once('(').expect("a signature has parentheses");
        let parameters = list.split(", ").filter(|text| !text.is_empty()).map(|text| match text.split_once(" = ") {
            Some((name, default)) => {
                Parameter { name: Name::new(name), default: Some(literal(default).expect("a default is a literal")) }
            }
            None => {
                let name = text.trim_matches(['?', '.']);
                Parameter { name: Name::new(name), default: (name != text).then_some(Value::NIL) }
            }
        });
        Function { builtin, name: Name::new(name), parameters: parameters.collect(), variadic: list.contains("...") }
    }

    pub(crate) fn call(&'static self, ev: &mut Evaluator, arguments: Arguments, span: Span) -> Result<Value> {
        let habit = habits::in_call(self.name, &arguments);
        let advised = |error: crate::Error| habit.into_iter().fold(error, crate::Error::help);
        let mut call = Call::new(ev, self, arguments, span).map_err(advised)?;
        crate::steps::note_stated(&mut call);
        let result = match solve::call(&mut call)? {
            Some(symbolic) => Ok(symbolic),
            None => (self.builtin.run)(&mut call),
        };
        let value = match result {
            Ok(value) => value,
            // The kernel fails when it is cancelled, and that is no fault of the script.
            Err(error) => return call.ev.pause(span).and(Err(advised(error))),
        };
        let finite = |value: &Value| value.get::<f64>().is_none_or(f64::is_finite);
        if finite(&value) && value.as_list().is_none_or(|list| list.iter().all(finite)) {
            Ok(value)
        } else {
            Err(crate::Error::new(format!("{} is not a finite number", call.as_written())))
        }
    }
}

impl fmt::Debug for Function {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.name.fmt(f)
    }
}
