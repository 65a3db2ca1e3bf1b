//! Of all the circles in an image, keeps those that look printed by one arrayer.

use rustc_hash::FxHashMap;

use super::circle::Circle;
use crate::analysis::image::Spot;

/// Radii are voted on in steps of this ratio; a vote also counts for the steps on either side.
const SIZE_STEP: f64 = 1.15;
/// A spot's radius is within this factor of the usual one.
const SIZE_RANGE: f64 = 1.75;
/// A rounder circle than this gets no larger a vote.
const ROUND_ENOUGH: f32 = 6.0;

/// The circles of the usual kind and size, and of any that overlap only the roundest.
pub fn alike_and_apart(mut circles: Vec<Circle>) -> Vec<Spot> {
    let Some((is_bright, usual)) = usual_kind(&circles) else { return Vec::new() };
    let sizes = usual / SIZE_RANGE..usual * SIZE_RANGE;
    circles.retain(|circle| circle.is_bright == is_bright && sizes.contains(&circle.spot.radius));
    circles.sort_by(|a, b| b.roundness.total_cmp(&a.roundness));

    let mut cells = FxHashMap::<(i64, i64), Vec<Spot>>::default();
    for Circle { spot, .. } in circles {
        let [column, row] = [spot.x, spot.y].map(|place| (place / (2.0 * sizes.end)) as i64);
        let around =
            (column - 1..=column + 1).flat_map(|column| (row - 1..=row + 1).map(move |row| (column, row)));
        let overlaps = |other: &Spot| {
            (spot.x - other.x).hypot(spot.y - other.y)
                < spot.radius.max(other.radius) + spot.radius.min(other.radius) / 2.0
        };
        if !around.filter_map(|cell| cells.get(&cell)).flatten().any(overlaps) {
            cells.entry((column, row)).or_default().push(spot);
        }
    }
    cells.into_values().flatten().collect()
}

/// Whether the spots are bright, and their radius. Larger and rounder circles weigh more, as chance
/// makes few of them.
fn usual_kind(circles: &[Circle]) -> Option<(bool, f64)> {
    let mut votes = std::collections::BTreeMap::<(bool, i32), f64>::new();
    for circle in circles {
        let step = circle.spot.radius.log(SIZE_STEP).round() as i32;
        let weight = circle.spot.radius * f64::from(circle.roundness.min(ROUND_ENOUGH)).powi(2);
        for (near, share) in [(step - 1, 0.7), (step, 1.0), (step + 1, 0.7)] {
            *votes.entry((circle.is_bright, near)).or_default() += share * weight;
        }
    }
    let ((is_bright, step), _) = votes.into_iter().max_by(|a, b| a.1.total_cmp(&b.1))?;
    Some((is_bright, SIZE_STEP.powi(step)))
}
