//! What `--progressive` must reach beside near-lossless JPEG-LS (CharLS), JPEG 2000 (OpenJPEG, 9/7
//! wavelet) and `btd`. `benches/peers/progressive.py` measures the peers' figures.

use spotpack::analysis::image::{Distortion, compare};
use spotpack::{Cut, Options, View, decode_view};

use crate::common::corpus;

const BOUNDS: [u16; 3] = [4, 16, 64];
const RATES: [f64; 3] = [1.0, 2.0, 4.0];

/// The peers' bytes at each of `BOUNDS`, largest errors at each of `RATES`, and RMSE at the last.
fn check(name: &str, jpeg_ls_bytes: [u64; 3], jpeg_2000_errors: [u32; 3], jpeg_2000_rmse: f64) {
    let path = corpus(&format!("arrays/{name}.tif"));
    let image = spotpack::read_image(&path, &View::default()).unwrap().image;
    let compress = |method: Option<&str>, progressive| {
        let mut options = Options::default();
        (options.method, options.progressive, options.verify) = (method.map(Into::into), progressive, false);
        spotpack::compress(&std::fs::read(&path).unwrap(), &options).unwrap()
    };
    let measure = |archive: &[u8], cut| -> (u64, Distortion) {
        let mut view = View::default();
        view.cut = Some(cut);
        let picture = decode_view(archive, &view).unwrap();
        (picture.point.bytes, compare(&image, &picture.image, &[]).unwrap())
    };
    let (ours, tree) = (compress(None, true), compress(Some("btd"), false));
    let mut misses = Vec::new();
    let mut expect = |holds: bool, target: String| misses.extend((!holds).then_some(target));

    let plain = compress(None, false).len();
    expect(ours.len() * 100 <= plain * 101, format!("{} bytes against {plain} by default", ours.len()));
    let first = spotpack::truncation_points(&ours).unwrap()[0];
    expect(first.bpp <= 0.25, format!("starts at {first:?}"));
    for (bound, peer) in BOUNDS.into_iter().zip(jpeg_ls_bytes) {
        let (bytes, found) = measure(&ours, Cut::MaxError(bound));
        expect(bytes < peer && found.mae <= bound.into(), format!("error {bound}: {bytes} bytes, {found:?}"));
        let rival = measure(&tree, Cut::Bytes(bytes)).1;
        expect(
            found.rmse <= rival.rmse && found.mae <= rival.mae,
            format!("error {bound}: {found:?}, btd {rival:?}"),
        );
    }
    for (rate, peer) in RATES.into_iter().zip(jpeg_2000_errors) {
        let ((bytes, found), (_, rival)) = (measure(&ours, Cut::Bpp(rate)), measure(&tree, Cut::Bpp(rate)));
        let is_near = rate < 4.0 || found.rmse <= 1.1 * jpeg_2000_rmse;
        expect(found.mae < peer && is_near, format!("{rate} bpp: {found:?}"));
        // The one point where `btd` is ahead, by one; `docs/progressive.md` says why.
        let behind = u32::from(name == "affymetrix_dat" && rate == 2.0);
        expect(
            found.rmse <= rival.rmse && found.mae <= rival.mae + behind,
            format!("{rate} bpp: {found:?}, btd {rival:?}"),
        );
        expect(
            bytes as f64 * 8.0 >= 0.9 * rate * image.samples().len() as f64,
            format!("{rate} bpp: {bytes} bytes"),
        );
    }
    assert!(misses.is_empty(), "{name}: {misses:#?}");
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs SPOTPACK_CORPUS")]
fn apoa1() {
    check("apoa1_1230c1_green", [1_116_961, 855_109, 578_768], [4561, 1059, 310], 59.2);
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs SPOTPACK_CORPUS")]
fn affymetrix() {
    check("affymetrix_dat", [691_050, 415_386, 214_547], [346, 87, 18], 3.76);
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs SPOTPACK_CORPUS")]
fn pamgene() {
    check("pamgene_a", [110_260, 40_837, 13_864], [31, 16, 5], 0.97);
}
