//! Closed forms: equations as polynomial loci, and where those meet.

pub mod intersect;
pub mod locus;
pub mod poly;
pub mod project;
