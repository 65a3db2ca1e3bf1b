//! One lead of a record, as identification takes it.

use std::path::Path;

use super::Settings;
use crate::formats::ecg::recording;
use crate::sequence::ecg::RATES;
use crate::sequence::ecg::peaks::r_peaks;
use crate::{Error, Result};

/// The samples of one lead, in any unit and from any baseline.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Lead {
    /// The samples.
    pub samples: Vec<f32>,
    /// Samples a second, if known.
    pub rate: Option<f64>,
}

impl Lead {
    /// A lead with `rate` samples a second.
    pub fn new(samples: Vec<f32>, rate: f64) -> Self {
        Self { samples, rate: Some(rate) }
    }

    /// Reads a lead of a WFDB, EDF, BDF, CSV or text file, which may be gzipped. A WFDB record is named
    /// by its header, by a signal file, or without an extension.
    pub fn read(path: impl AsRef<Path>, settings: &Settings) -> Result<Self> {
        let read = recording::read(path.as_ref(), settings.lead.as_deref(), settings.raw, &settings.limits);
        let recording = read.map_err(|error| error.in_file(path))?;
        Ok(Self { samples: recording.samples, rate: recording.rate.or(settings.rate) })
    }

    /// The index of each R peak, rising. Fails unless the rate is known, and from 50 to 20,000 Hz.
    pub fn r_peaks(&self) -> Result<Vec<usize>> {
        self.peaks_at(self.rate.ok_or_else(|| Error::Input("its sampling rate is not known".into()))?)
    }

    pub(super) fn peaks_at(&self, rate: f64) -> Result<Vec<usize>> {
        if !RATES.contains(&rate) {
            let (slowest, fastest) = RATES.into_inner();
            return Err(Error::Input(format!(
                "its lead has {rate} samples a second, and an ECG needs {slowest} to {fastest}"
            )));
        }
        if !self.samples.iter().all(|sample| sample.is_finite()) {
            return Err(Error::Input("its lead has samples that are not finite".into()));
        }
        Ok(r_peaks(&self.samples, rate))
    }
}
