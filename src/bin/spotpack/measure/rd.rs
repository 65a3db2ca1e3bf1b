//! `spotpack rd`

use std::path::PathBuf;

use spotpack::analysis::image::{Curve, DEFAULT_RATES, curves_to_csv, plot_curves, rate_distortion};
use spotpack::{Options, Result};

use super::pages;
use super::spot_flags::{SpotFlags, positive, say_none_found};
use crate::limits::LimitFlags;
use crate::output::{Destination, grouped, is_standard, print, print_json};
use crate::table;

#[derive(clap::Args, Debug)]
pub struct Arguments {
    /// An image or an archive
    image: PathBuf,
    /// A method to measure, as compress --progressive would use it; repeat it for several
    #[arg(short, long, value_name = "M", value_delimiter = ',', default_values = ["fitted", "btd", "greedy"])]
    method: Vec<String>,
    /// The rates to measure, in bits a pixel [default: 17 from 0.25 to 14]
    #[arg(long, value_name = "R", value_delimiter = ',', value_parser = positive)]
    bpp: Vec<f64>,
    /// The page, counted from 0 [default: the first of the largest]
    #[arg(long, value_name = "P")]
    page: Option<usize>,
    /// Write the curves as a CSV table
    #[arg(long, value_name = "OUT")]
    csv: Option<PathBuf>,
    /// Draw the curves as an SVG plot
    #[arg(long, value_name = "OUT")]
    plot: Option<PathBuf>,
    /// Print JSON in place of the table
    #[arg(long)]
    json: bool,
    /// Overwrite outputs that exist
    #[arg(short, long)]
    force: bool,
    #[command(flatten)]
    spots: SpotFlags,
    #[command(flatten)]
    limits: LimitFlags,
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        let inputs = self.spots.inputs(&[&self.image]);
        let create =
            |path: &Option<PathBuf>| path.as_ref().map(|path| Destination::create(path, self.force, &inputs));
        let (csv, plot) = (create(&self.csv).transpose()?, create(&self.plot).transpose()?);
        let drawing = self.spots.drawing(self.force, &inputs)?;

        let mut options = Options::default();
        (options.progressive, options.verify, options.limits) = (true, false, self.limits.limits());
        let page = pages::one(&self.image, self.page, options.limits)?;
        let spots = self.spots.locate(&page, &options.limits)?;
        if spots.is_empty() {
            say_none_found(&self.image);
        }
        let rates = if self.bpp.is_empty() { DEFAULT_RATES } else { &self.bpp };
        let mut curves: Vec<Curve> = Vec::new();
        for method in &self.method {
            if curves.iter().all(|curve| curve.method != *method) {
                options.method = Some(method.clone());
                curves.push(rate_distortion(&page.image, &options, rates, &spots)?);
            }
        }

        drawing.map(|drawing| drawing.finish(&page.image, &spots)).transpose()?;
        csv.map(|csv| csv.finish(curves_to_csv(&curves)?)).transpose()?;
        let name = self.image.file_name().unwrap_or_default().to_string_lossy();
        plot.map(|plot| plot.finish(plot_curves(&format!("Rate and distortion of {name}"), &curves)?))
            .transpose()?;
        if [&self.csv, &self.plot].into_iter().flatten().any(|path| is_standard(path)) {
            return Ok(());
        }
        if self.json { print_json(&curves) } else { print(to_table(&curves, !spots.is_empty())) }
    }
}

fn to_table(curves: &[Curve], has_mdm: bool) -> String {
    let titles =
        ["method", "bytes", "bpp", "RMSE", "MAE", "PSNR, dB"].into_iter().chain(has_mdm.then_some("MDM, dB"));
    let mut rows = vec![titles.map(String::from).collect()];
    for (curve, point) in curves.iter().flat_map(|curve| curve.points.iter().map(move |point| (curve, point)))
    {
        let distortion = point.distortion;
        let mut row = vec![curve.method.clone(), grouped(point.bytes), format!("{:.3}", point.bpp)];
        row.extend([format!("{:.3}", distortion.rmse), distortion.mae.to_string()]);
        row.extend(
            [distortion.psnr].into_iter().chain(distortion.mdm).map(|decibels| format!("{decibels:.2}")),
        );
        rows.push(row);
    }
    table::aligned(&rows, 1)
}
