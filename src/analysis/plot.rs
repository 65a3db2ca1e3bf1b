//! What all plots share.
