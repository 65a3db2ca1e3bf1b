//! Coders.
