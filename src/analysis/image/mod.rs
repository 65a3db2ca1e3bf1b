//! Measuring images: their statistics, their spots, and what a lossy picture loses.
//!
//! ```
//! use spotpack::analysis::image::{compare, find_spots};
//!
//! let scan = spotpack::synthetic::scan_pair(200, 150, 1).green;
//! let coarse = scan.samples().iter().map(|sample| sample & !15 | 8).collect();
//! let distortion = compare(&scan, &spotpack::Image::new(200, 150, coarse)?, &find_spots(&scan))?;
//! assert_eq!(distortion.mae, 8);
//! assert!(distortion.mdm.is_some_and(|mdm| mdm > 40.0));
//! # Ok::<(), spotpack::Error>(())
//! ```

mod distortion;
mod finder;
mod mdm;
mod overlay;
mod rate_distortion;
mod spots;
mod statistics;

pub use distortion::{Comparison, Distortion, compare};
pub use finder::find_spots;
pub use overlay::draw_spots;
pub use rate_distortion::{Curve, CurvePoint, DEFAULT_RATES, curves_to_csv, plot_curves, rate_distortion};
pub use spots::{Placement, Spot, parse_spots, read_spots};
pub use statistics::{Statistics, statistics};

/// What is added to a true value to give the sample that an image holds.
fn sign_offset(image: &crate::Image) -> i32 {
    i32::from(image.is_signed()) << (image.bits() - 1)
}
