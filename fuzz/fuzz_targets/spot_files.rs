//! Any bytes as GenePix results, a GenePix array list or a plain list give an error, or spots that
//! can be measured. The first byte chooses whether the image knows the size of its pixels.
#![no_main]

use libfuzzer_sys::fuzz_target;
use spotpack::Image;
use spotpack::analysis::image::{Placement, compare, parse_spots};
use spotpack_fuzz::use_one_thread;

const SIDE: usize = 8;

fuzz_target!(init: use_one_thread(), |data: &[u8]| {
    let Some((&choice, file)) = data.split_first() else { return };
    let mut placement = Placement::default();
    placement.image_pixel_microns = (choice % 2 == 0).then_some([10.0; 2]);
    let Ok(spots) = parse_spots(file, &placement) else { return };
    assert!(!spots.is_empty());
    for spot in &spots {
        assert!([spot.x, spot.y, spot.radius].iter().all(|value| value.is_finite()), "{spot:?}");
    }
    let ramp = |step| Image::new(SIDE, SIDE, (0..SIDE * SIDE).map(|at| at as u16 * step).collect()).unwrap();
    let _ = compare(&ramp(3), &ramp(4), &spots[..spots.len().min(4)]);
});
