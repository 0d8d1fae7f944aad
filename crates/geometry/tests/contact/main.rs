//! The contact methods, against closed forms and against a distance that shares no code with them.

mod oracle;
mod properties;
mod special;
