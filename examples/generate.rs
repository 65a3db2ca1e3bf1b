//! Draws the two dyes of a slide, as `sample-images/` and the benchmarks of large scans have them.
//!
//! `cargo run --release --example generate -- WIDTH HEIGHT FOLDER` writes `green.tif` and `red.tif`.

use std::fs::File;
use std::io::BufWriter;
use std::path::Path;

use spotpack::{Error, ImageFormat, Result};

fn main() -> Result<()> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let side = |at: usize| arguments.get(at)?.parse().ok().filter(|&side: &usize| side > 0);
    let (Some(width), Some(height), Some(folder)) = (side(0), side(1), arguments.get(2)) else {
        return Err(Error::Parameter("give a width, a height and a folder".into()));
    };
    let pair = spotpack::synthetic::scan_pair(width, height, 1);
    for (name, image) in [("green.tif", pair.green), ("red.tif", pair.red)] {
        let file = File::create(Path::new(folder).join(name))?;
        spotpack::write_image(&image, ImageFormat::Tiff, BufWriter::new(file))?;
    }
    Ok(())
}
