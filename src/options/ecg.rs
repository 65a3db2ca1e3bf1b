//! The parameters of the antidictionary method for ECG (Ota and Morita, 2010, section 3).

/// Parameters of the `antidictionary` method. `None` leaves a choice to the method.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct EcgOptions {
    /// d: forbidden words have up to d + 1 bytes. At most 16; the default is 2.
    pub depth: Option<u32>,
    /// l: how many bytes of each lead of a block the automaton is built from. The default is 100,000.
    pub train_bytes: Option<u64>,
}
