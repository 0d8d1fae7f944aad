//! Primitives, CSG trees, classification and exact measures.
