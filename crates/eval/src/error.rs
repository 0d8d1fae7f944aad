//! Why an expression has no value.

use quadra_syntax::{Diagnostic, Span};

pub type Result<T> = std::result::Result<T, Error>;

#[derive(Clone, Debug)]
pub enum Error {
    /// A fault that is yet to be reported.
    Fault(Box<Diagnostic>),
    /// Something that this depends on failed, and has said why.
    Reported,
    /// The evaluation was cancelled or ran out of work. Nothing more may be evaluated.
    Halted,
}

impl Error {
    pub fn new(message: impl Into<String>) -> Error {
        Diagnostic::error(message).into()
    }

    /// Points at `span`, unless it already points somewhere.
    pub fn at(self, span: Span) -> Error {
        self.map(|fault| fault.at(span))
    }

    pub fn help(self, help: impl Into<String>) -> Error {
        self.map(|fault| fault.help(help))
    }

    pub fn label(self, span: Span, text: impl Into<String>) -> Error {
        self.map(|fault| fault.label(span, text))
    }

    pub fn map(self, change: impl FnOnce(Diagnostic) -> Diagnostic) -> Error {
        match self {
            Error::Fault(fault) => change(*fault).into(),
            other => other,
        }
    }
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Error {
        Error::Fault(Box::new(diagnostic))
    }
}
