//! The list of image methods.
