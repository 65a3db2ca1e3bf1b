//! The spot finder, against the spots that the generator drew.

use spotpack::analysis::image::{Spot, find_spots};
use spotpack::synthetic::scan_pair;
use spotpack::{Image, View};

/// Checks that 95% of the drawn spots are found, and that 95% of those found were drawn.
fn assert_found(image: &Image, drawn: &[[f64; 3]]) {
    let found = find_spots(image);
    let fits = |spot: &Spot, [x, y, radius]: [f64; 3]| {
        (spot.x - x).hypot(spot.y - y) < radius / 4.0 && (spot.radius / radius - 1.0).abs() < 0.3
    };
    let hits = drawn.iter().filter(|&&drawn| found.iter().any(|spot| fits(spot, drawn))).count();
    println!("{hits} of {} drawn, among {} found", drawn.len(), found.len());
    assert!(
        hits * 100 >= drawn.len().max(found.len()) * 95,
        "{hits} of {}, {} found",
        drawn.len(),
        found.len()
    );
}

#[test]
fn finds_the_spots_of_both_dyes() {
    for seed in 1..=3 {
        let pair = scan_pair(600, 400, seed);
        assert_found(&pair.green, &pair.spots);
        assert_found(&pair.red, &pair.spots);
    }
}

#[test]
fn finds_dark_spots() {
    let pair = scan_pair(300, 300, 4);
    let samples = pair.green.samples().iter().map(|&sample| (8_000_000 / u32::from(sample.max(125))) as u16);
    assert_found(&Image::new(300, 300, samples.collect()).unwrap(), &pair.spots);
}

#[test]
fn finds_large_spots() {
    let pair = scan_pair(200, 200, 5);
    let samples = (0..1000 * 1000).map(|at| pair.green.samples()[at / 5000 * 200 + at % 1000 / 5]);
    let spots: Vec<_> =
        pair.spots.iter().map(|[x, y, radius]| [5.0 * x + 2.0, 5.0 * y + 2.0, 5.0 * radius]).collect();
    assert_found(&Image::new(1000, 1000, samples.collect()).unwrap(), &spots);
}

#[test]
fn finds_nothing_in_noise_ramps_or_tiny_images() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut draw = |sample: &mut dyn FnMut(u16, u16, &mut fastrand::Rng) -> u16| {
        Image::new(
            500,
            500,
            (0..250_000_u32).map(|at| sample((at % 500) as u16, (at / 500) as u16, &mut random)).collect(),
        )
    };
    for image in [
        draw(&mut |_, _, random| random.u16(..)),
        draw(&mut |_, _, random| (0..6).map(|_| random.u16(100..140)).sum()),
        draw(&mut |x, y, _| 50 * x + 3 * y),
        draw(&mut |_, _, _| 9),
        Image::new(1, 1, vec![5]),
        Image::new(1, 40, (0..40).map(|at| at * at % 7 * 900).collect()),
    ] {
        assert_eq!(find_spots(&image.unwrap()), []);
    }
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs SPOTPACK_CORPUS")]
fn real_scans_give_about_as_many_spots_as_they_show() {
    for (name, expected) in [("apoa1_1230c1_green", 3500..6400), ("pamgene_a", 60..160)] {
        let scan =
            spotpack::read_image(crate::common::corpus(&format!("arrays/{name}.tif")), &View::default());
        let found = find_spots(&scan.unwrap().image).len();
        assert!(expected.contains(&found), "{name}: {found}");
    }
}
