//! The methods of the thesis.

use super::Method;

pub(crate) const METHODS: &[&dyn Method] = &[];
