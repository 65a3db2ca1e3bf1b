//! Sizes that hold for any such image, whatever the corpus.

use spotpack::{Image, Level, encode, synthetic};

use crate::generate::{drawn, options};

fn size(image: &Image, level: Level) -> usize {
    encode(image, &options(level, false)).unwrap().len()
}

#[test]
fn values_that_a_camera_never_gives_cost_nothing() {
    let scan = synthetic::scan_pair(300, 200, 1).green;
    let scaled = |scale: fn(u16) -> u16| drawn(300, 200, |x, y| scale(scan.samples()[y * 300 + x] >> 4));
    for level in [Level::Fast, Level::Default] {
        let dense = size(&scaled(|value| value), level);
        for scale in [|value| value << 4, |value| value * 7 + 3] {
            assert!(size(&scaled(scale), level) * 100 <= dense * 101);
        }
        assert!(size(&scaled(|value| value * 5 / 2), level) * 100 <= dense * 104);
    }
}

#[test]
fn noise_hardly_grows_and_a_blank_is_tiny() {
    let mut random = fastrand::Rng::with_seed(1);
    let noise = drawn(256, 256, |_, _| random.u16(..));
    for level in [Level::Fast, Level::Default] {
        assert!(size(&noise, level) <= 2 * 256 * 256 + 256);
        assert!(size(&drawn(1500, 1000, |_, _| 77), level) < 200);
    }
}

#[test]
fn each_level_is_smaller_than_the_one_before() {
    let scan = synthetic::scan_pair(400, 300, 2).green;
    let [fast, default, best] = [Level::Fast, Level::Default, Level::Best].map(|level| size(&scan, level));
    assert!(best <= default && default < fast, "{fast} {default} {best}");
}
