//! The shared context-model layer.
