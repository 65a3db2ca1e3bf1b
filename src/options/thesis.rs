//! Method parameters.

/// Method parameters.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ThesisOptions {}
