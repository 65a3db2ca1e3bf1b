//! Inputs that once broke what a fuzz target asserts. All are made up.

use spotpack::analysis::image::{Placement, parse_spots};

#[test]
fn spots_that_overflow_on_the_way_to_pixels_are_refused() {
    for text in [
        "PixelSize=10\nBlock1= 1e308, 30, 10, 3, 1e308, 2, 25\n",
        "PixelSize=1e-307\nX\tY\tDia.\n0\t0\t100\n",
        "PixelSize=10\nImageOrigin=0, -1e308\nX\tY\tDia.\n5\t1e308\t100\n",
    ] {
        let error = parse_spots(text.as_bytes(), &Placement::default()).unwrap_err();
        assert!(error.to_string().contains("too large"), "{text:?}: {error}");
    }
}
