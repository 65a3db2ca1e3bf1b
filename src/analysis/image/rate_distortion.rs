//! Rate-distortion curves (thesis, section 3.7, figures 3.12 to 3.14).

use rayon::prelude::*;

use super::{Distortion, Spot, compare};
use crate::analysis::plot::{Panel, Series, line_chart};
use crate::text::spreadsheet_cell;
use crate::{Cut, Image, Options, Result, View};

/// Rates, in bits a sample, that give a smooth curve.
pub const DEFAULT_RATES: &[f64] =
    &[0.25, 0.5, 0.75, 1.0, 1.5, 2.0, 2.5, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 9.0, 10.0, 12.0, 14.0];

/// What one method loses at each rate.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct Curve {
    /// The method's name.
    pub method: String,
    /// By rising rate. The last is the whole archive.
    pub points: Vec<CurvePoint>,
}

/// One truncation point of an archive, decoded and measured.
#[derive(Clone, Copy, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct CurvePoint {
    /// How much of the archive was read.
    pub bytes: u64,
    /// The same, in bits a sample.
    pub bpp: f64,
    /// What the picture lost.
    #[serde(flatten)]
    pub distortion: Distortion,
}

/// Compresses an image once, and measures the last truncation point within each of the `rates`.
///
/// Set [`Options::progressive`] to reach low rates with the default method.
pub fn rate_distortion(image: &Image, options: &Options, rates: &[f64], spots: &[Spot]) -> Result<Curve> {
    let archive = crate::encode(image, options)?;
    let points = crate::truncation_points(&archive)?;
    let within = |&rate: &f64| points.iter().rfind(|point| point.bpp <= rate).map(|point| point.bytes);
    let mut lengths: Vec<_> = rates.iter().filter_map(within).chain([archive.len() as u64]).collect();
    lengths.sort_unstable();
    lengths.dedup();
    let measure = |&bytes: &u64| {
        let view = View { cut: Some(Cut::Bytes(bytes)), limits: options.limits, ..View::default() };
        let picture = crate::decode_view(&archive, &view)?;
        Ok(CurvePoint { bytes, bpp: picture.point.bpp, distortion: compare(image, &picture.image, spots)? })
    };
    // Each batch holds as many pictures in memory as there are threads, and no more.
    let batches = lengths.chunks(rayon::current_num_threads());
    let points = batches.flat_map(|batch| batch.par_iter().map(measure).collect::<Vec<_>>());
    let method = options.method.clone().unwrap_or_else(|| "fitted".into());
    Ok(Curve { method, points: points.collect::<Result<_>>()? })
}

/// A CSV table with one row a point. `mdm` is empty where there are no spots.
pub fn curves_to_csv(curves: &[Curve]) -> Result<Vec<u8>> {
    let mut table = csv::Writer::from_writer(Vec::new());
    let mut write = |row: [&str; 7]| table.write_record(row).map_err(std::io::Error::from);
    write(["method", "bytes", "bpp", "rmse", "mae", "psnr", "mdm"])?;
    for curve in curves {
        for &CurvePoint { bytes, bpp, distortion } in &curve.points {
            let [bpp, rmse, psnr] =
                [bpp, distortion.rmse, distortion.psnr].map(|value| format!("{value:.4}"));
            let mdm = distortion.mdm.map(|mdm| format!("{mdm:.4}")).unwrap_or_default();
            let method = spreadsheet_cell(&curve.method);
            write([&method, &bytes.to_string(), &bpp, &rmse, &distortion.mae.to_string(), &psnr, &mdm])?;
        }
    }
    Ok(table.into_inner().map_err(|error| error.into_error())?)
}

/// An SVG plot with a panel for each measure. Exact points lie off every scale, and are left out.
pub fn plot_curves(title: &str, curves: &[Curve]) -> Result<String> {
    let panel = |label: &str, logarithmic_y, measure: fn(&Distortion) -> Option<f64>| {
        let series = curves.iter().map(|curve| {
            let points =
                curve.points.iter().filter_map(|point| Some((point.bpp, measure(&point.distortion)?)));
            Series { name: curve.method.clone(), points: points.collect(), dots: true }
        });
        let (x_label, y_label) = ("Rate, bits a pixel".into(), label.into());
        Panel { x_label, y_label, logarithmic_y, series: series.collect(), ..Panel::default() }
    };
    let mut panels = vec![
        panel("RMSE (lower is better)", true, |distortion| Some(distortion.rmse)),
        panel("Largest error, MAE (lower is better)", true, |distortion| Some(distortion.mae.into())),
    ];
    if curves.iter().flat_map(|curve| &curve.points).any(|point| point.distortion.mdm.is_some()) {
        panels.push(panel("MDM, dB (higher is better)", false, |distortion| distortion.mdm));
    }
    line_chart(title, &panels)
}
