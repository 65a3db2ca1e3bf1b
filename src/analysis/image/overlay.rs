//! A picture of a scan with its spots ringed, to check them by eye.

use super::Spot;
use crate::Image;

const RING: [u16; 3] = [255, 140, 0];

/// One pixel in this many is let go to black, and as many to white.
const CLIPPED: u64 = 500;

/// The brightest value shown is this many times as far from black as the knee of the logarithm.
const COMPRESSION: f64 = 60.0;

/// An 8-bit RGB picture of the first channel, on a scale that shows faint spots, with a ring on each spot.
pub fn draw_spots(image: &Image, spots: &[Spot]) -> Image {
    let (width, height) = (image.width(), image.height());
    let shades = shades(image);
    let grey: Vec<_> = image.samples().iter().map(|&sample| shades[usize::from(sample)]).collect();
    let mut channels = vec![grey; 3];
    for spot in spots {
        let (columns, rows) = spot.reach(1.0, width, height);
        if columns.is_empty() || rows.is_empty() {
            continue;
        }
        // The ring lies just outside the rim, so that it hides nothing of a small spot.
        let radius = spot.radius + 0.5;
        let steps = (8.0 * radius).min(8.0 * (width + height) as f64) as u32;
        for step in 0..steps {
            let (sine, cosine) = (std::f64::consts::TAU * f64::from(step) / f64::from(steps)).sin_cos();
            let (x, y) = ((spot.x + radius * cosine).round(), (spot.y + radius * sine).round());
            if (0.0..width as f64).contains(&x) && (0.0..height as f64).contains(&y) {
                let place = y as usize * width + x as usize;
                channels.iter_mut().zip(RING).for_each(|(channel, level)| channel[place] = level);
            }
        }
    }
    Image::from_channels(width, height, channels, 8, false).expect("the picture is as large as the image")
}

/// The grey level of each sample value.
fn shades(image: &Image) -> Vec<u16> {
    let histogram = image.planes[0].histogram();
    let clipped = image.samples().len() as u64 / CLIPPED;
    let past_clipped = || {
        let mut seen = 0;
        move |count: &u64| {
            seen += count;
            seen > clipped
        }
    };
    let black = histogram.iter().position(past_clipped()).unwrap_or(0) as f64;
    let white = histogram.iter().rposition(past_clipped()).unwrap_or(0) as f64;
    // The background is what most pixels show, and faint spots lie near it.
    let is_on_white = 2 * histogram[black.midpoint(white) as usize + 1..].iter().sum::<u64>()
        > image.samples().len() as u64;
    let mirrored = |light: f64| if is_on_white { 1.0 - light } else { light };
    let shade = |sample: u16| {
        let light = ((f64::from(sample) - black) / (white - black).max(1.0)).clamp(0.0, 1.0);
        (255.0 * mirrored((COMPRESSION * mirrored(light)).ln_1p() / COMPRESSION.ln_1p())) as u16
    };
    (0..=u16::MAX).map(shade).collect()
}
