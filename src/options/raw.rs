//! The layout of a file of bare samples.

/// How one sample is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SampleType {
    /// Unsigned, 8 bits.
    U8,
    /// Unsigned, 16 bits, low byte first.
    U16Le,
    /// Unsigned, 16 bits, high byte first.
    U16Be,
    /// Signed, 16 bits, low byte first.
    I16Le,
    /// Signed, 16 bits, high byte first.
    I16Be,
}

/// What the samples form.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum RawShape {
    /// An image with rows of this many pixels.
    Width(u32),
    /// A recording with this many interleaved leads.
    Channels(u32),
}

/// The layout of a file of bare samples.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Raw {
    /// How one sample is stored.
    pub sample: SampleType,
    /// What the samples form.
    pub shape: RawShape,
}

impl Raw {
    /// Samples of one type in one shape.
    pub fn new(sample: SampleType, shape: RawShape) -> Self {
        Self { sample, shape }
    }
}
