//! The image variant.
