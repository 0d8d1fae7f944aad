//! The arguments of a call.

use super::Function;
use crate::interpreter::Arguments;
use crate::value::{FromValue, List};
use crate::{Error, Evaluator, Result, Value, wording};
use quadra_solid::ShapeError;
use quadra_syntax::ast::Ident;
use quadra_syntax::{Name, Span};
use smallvec::SmallVec;

pub struct Argument {
    pub name: Option<Ident>,
    pub value: Value,
    pub span: Span,
}

/// For each parameter, what was given for it.
type Given = SmallVec<[Option<(Value, Span)>; 6]>;

impl Argument {
    /// Gives each argument to its parameter: named ones to theirs, and the others in order.
    pub(crate) fn arrange(
        arguments: Arguments,
        function: Name,
        parameters: impl ExactSizeIterator<Item = Name> + Clone,
    ) -> Result<Given> {
        let mut given: Given = parameters.clone().map(|_| None).collect();
        let (count, mut named) = (arguments.len(), false);
        for (position, Argument { name, value, span }) in arguments.into_iter().enumerate() {
            let all = || parameters.clone().map(Name::as_str).collect::<Vec<_>>();
            let index = match name {
                Some(ident) => parameters.clone().position(|parameter| parameter == ident.name).ok_or_else(|| {
                    let error = Error::new(format!("`{function}` has no parameter `{}`", ident.name)).at(ident.span);
                    if given.is_empty() { error } else { error.help(wording::choices(&ident.name, "it takes", &all())) }
                })?,
                None if named => {
                    let error = Error::new("an argument without a name cannot follow one with a name").at(span);
                    return Err(
                        error.help(format!("name this one too: `{function}` takes {}", wording::listed(all(), "and")))
                    );
                }
                None if position < given.len() => position,
                None => {
                    let error = Error::new(format!(
                        "`{function}` takes at most {}, but got {count}",
                        wording::count(given.len(), "argument")
                    ))
                    .at(span);
                    return Err(if given.is_empty() {
                        error
                    } else {
                        error.help(format!("it takes {}", wording::listed(all(), "and")))
                    });
                }
            };
            named |= name.is_some();
            if let Some((_, first)) = given[index].replace((value, span)) {
                return Err(Error::new(format!("`{}` is given twice", all()[index]))
                    .at(span)
                    .label(first, "first given here"));
            }
        }
        Ok(given)
    }
}

/// A call to a built-in. Its methods take a parameter's name, which must be in the signature.
pub struct Call<'a> {
    pub ev: &'a mut Evaluator,
    pub function: &'static Function,
    pub span: Span,
    given: Given,
    /// How many arguments were given without a name.
    positional: usize,
}

impl<'a> Call<'a> {
    pub(super) fn new(
        ev: &'a mut Evaluator,
        function: &'static Function,
        mut arguments: Arguments,
        span: Span,
    ) -> Result<Call<'a>> {
        if function.variadic {
            let first = function.parameters.len() - 1;
            let end =
                arguments.iter().take_while(|argument| argument.name.is_none()).count().max(first.min(arguments.len()));
            if let Some(named) = arguments[end..].iter().find_map(|argument| argument.name) {
                return Err(Error::new(format!("`{}` takes no named arguments", function.name)).at(named.span));
            }
            if end >= first {
                let rest = List::try_from_iter(arguments.drain(first..).map(|argument| Ok(argument.value)))?;
                arguments.push(Argument { name: None, value: rest.into(), span });
            }
        }
        let positional = arguments.iter().take_while(|argument| argument.name.is_none()).count();
        let given =
            Argument::arrange(arguments, function.name, function.parameters.iter().map(|parameter| parameter.name))?;
        match function
            .parameters
            .iter()
            .zip(&given)
            .find(|(parameter, given)| given.is_none() && parameter.default.is_none())
        {
            Some((parameter, _)) => Err(missing(function, &parameter.name)),
            None => Ok(Call { ev, function, span, given, positional }),
        }
    }

    fn position(&self, name: &str) -> usize {
        self.function
            .parameters
            .iter()
            .position(|parameter| *parameter.name == *name)
            .expect("a parameter in the signature")
    }

    fn value_at(&self, position: usize) -> &Value {
        let given = self.given[position].as_ref().map(|given| &given.0);
        given.or(self.function.parameters[position].default.as_ref()).unwrap_or(&Value::NIL)
    }

    /// The argument, or its default, or else `nil`. For `...rest`, a list.
    pub fn value(&self, name: &str) -> &Value {
        self.value_at(self.position(name))
    }

    /// The value of each parameter, in order.
    pub fn values(&self) -> impl Iterator<Item = &Value> {
        (0..self.given.len()).map(|position| self.value_at(position))
    }

    pub fn is_given(&self, name: &str) -> bool {
        self.given[self.position(name)].as_ref().is_some_and(|given| !matches!(given.0, Value::Nil(None)))
    }

    /// Gives another value for an argument.
    pub(crate) fn replace(&mut self, name: &str, value: Value) {
        let position = self.position(name);
        self.given[position] = Some((value, self.span_of(name)));
    }

    pub fn is_named(&self, name: &str) -> bool {
        self.is_given(name) && self.position(name) >= self.positional
    }

    /// Of the argument, or of the whole call if it was left out.
    pub fn span_of(&self, name: &str) -> Span {
        self.given[self.position(name)].as_ref().map_or(self.span, |given| given.1)
    }

    pub fn get<T: FromValue>(&self, name: &str) -> Result<T> {
        self.value(name).get().ok_or_else(|| self.mismatch(name, T::WANTED))
    }

    /// `None` if the argument was left out, or is `nil`.
    pub fn optional<T: FromValue>(&self, name: &str) -> Result<Option<T>> {
        self.is_given(name).then(|| self.get(name)).transpose()
    }

    /// The error for an argument that is not `wanted`, such as "a number".
    #[cold]
    pub fn mismatch(&self, name: &str, wanted: &str) -> Error {
        if self.given[self.position(name)].is_none() {
            return missing(self.function, name);
        }
        let error = self
            .value(name)
            .mismatch(&format!("`{}` needs {wanted} for `{name}`", self.function.name))
            .at(self.span_of(name));
        error.map(|fault| if fault.help.is_some() { fault } else { fault.help(usage(self.function)) })
    }

    /// An error that points at an argument.
    pub fn error(&self, name: &str, message: impl Into<String>) -> Error {
        Error::new(message).at(self.span_of(name))
    }

    /// The kernel's objection, pointing at the argument that it names.
    pub fn refused(&self, error: ShapeError) -> Error {
        let known = self.function.parameters.iter().any(|parameter| *parameter.name == *error.argument);
        Error::new(error.message).at(if known { self.span_of(error.argument) } else { self.span })
    }

    pub fn positive(&self, name: &str) -> Result<f64> {
        match self.get(name)? {
            number if number > 0.0 => Ok(number),
            number => {
                Err(self.error(name, format!("`{name}` must be more than 0, but is {}", wording::number(number))))
            }
        }
    }

    /// The radius, from whichever of the parameters `r` and `d` was given.
    pub fn radius(&self) -> Result<f64> {
        match (self.is_given("r"), self.is_given("d")) {
            (true, true) => Err(self.error("d", "give the radius `r` or the diameter `d`, not both")),
            (false, true) => Ok(self.positive("d")? / 2.0),
            _ => self.positive("r"),
        }
    }

    pub fn spend(&mut self, work: usize) -> Result<()> {
        self.ev.spend(work, self.span)
    }

    /// The call with the values of its arguments: `sqrt(-1)`.
    pub fn as_written(&self) -> String {
        let arguments: Vec<String> = self.given.iter().flatten().map(|given| given.0.description()).collect();
        format!("{}({})", self.function.name, arguments.join(", "))
    }
}

fn usage(function: &Function) -> String {
    format!("it is called as `{}`", function.builtin.signature)
}

fn missing(function: &Function, parameter: &str) -> Error {
    Error::new(format!("`{}` needs a value for `{parameter}`", function.name)).help(usage(function))
}
