//! The sequence variant.
