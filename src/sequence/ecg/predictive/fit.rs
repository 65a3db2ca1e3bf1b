//! Chooses a lead's filter by weighted least squares. Only the encoder runs this, so it may use floats.

use super::filter::{Filter, HEAVIEST, MOST_PRECISION};
use super::lead::{MARGIN, Trace, with_margins};
use super::{FRACTION, clamp};
use crate::Level;

/// Rows are added to the normal equations this many at a time.
const BATCH: usize = 4;

pub(super) fn fit(steps: &[i32], references: &[Trace], level: Level) -> Filter {
    let (most_rows, passes) = match level {
        Level::Fast => (1 << 12, 1),
        Level::Default => (1 << 13, 1),
        Level::Best => (1 << 17, 2),
    };
    let mut filter = shape(steps.len(), references.len(), level);
    filter.limit = limit(steps);
    let mut own = with_margins(steps);
    own.iter_mut().for_each(|step| *step = (*step).clamp(-filter.limit, filter.limit));
    // A short filter is enough to tell quiet stretches, which count for more, from restless ones.
    let mut pilot =
        Filter { order: filter.order.min(6), reaches: vec![0; references.len().min(2)], ..Filter::default() };
    pilot.precision = MOST_PRECISION;
    pilot.weights = solve(&pilot, &own, references, most_rows / 4, |at| own[at]);
    for _ in 0..passes {
        let samples = MARGIN..MARGIN + steps.len();
        let error =
            |at| if samples.contains(&at) { own[at] - pilot.predict(&own, references, at) } else { 0 };
        filter.weights = solve(&filter, &own, references, most_rows, error);
        pilot = Filter { reaches: filter.reaches.clone(), weights: filter.weights.clone(), ..filter };
    }
    filter
}

/// Twice the largest step that is not rare.
fn limit(steps: &[i32]) -> i32 {
    let mut sizes: Vec<_> = steps.iter().map(|step| step.abs()).collect();
    let common = (sizes.len() - sizes.len() / 500).saturating_sub(4);
    clamp(2 * i64::from(*sizes.select_nth_unstable(common).1) + (1 << FRACTION))
}

/// As many taps, as finely stored, as a lead of this length repays.
fn shape(length: usize, references: usize, level: Level) -> Filter {
    let (order, nearest, others) = match length {
        0..64 => (1, 0, 0),
        64..1500 => (6, 0, 0),
        _ if level == Level::Fast => (12, 1, 0),
        1500..12_000 => (20, 2, 1),
        _ => (32, 6, 2),
    };
    let reaches = (0..references).map(|back| if back == 0 { nearest } else { others }).collect();
    let precision = (length.ilog2() as usize / 2 + 2).min(MOST_PRECISION);
    Filter { order, reaches, precision, ..Filter::default() }
}

/// The weights that best predict about `most_rows` steps, each divided by the size of the errors near it.
fn solve(
    filter: &Filter,
    own: &[i32],
    references: &[Trace],
    most_rows: usize,
    error: impl Fn(usize) -> i32,
) -> Vec<i32> {
    const NEAR: usize = 4;
    let (length, width) = (own.len() - 2 * MARGIN, filter.taps() + 1);
    // Rows fall irregularly, lest they lock on to the mains.
    let (spacing, mut random) = (length.div_ceil(most_rows), fastrand::Rng::with_seed(0));
    let places: Vec<_> =
        (0..length / spacing).map(|row| MARGIN + row * spacing + random.usize(..spacing)).collect();
    let mut sums = vec![0.0; width * width];
    let mut rows: [Vec<f64>; BATCH] = Default::default();
    for batch in places.chunks_exact(BATCH) {
        for (row, &at) in rows.iter_mut().zip(batch) {
            let size: f64 = (at - NEAR..=at + NEAR).map(|at| f64::from(error(at)).abs()).sum();
            let scale = 1.0 / (size / (2 * NEAR + 1) as f64 + f64::from(1 << FRACTION) / 2.0);
            row.clear();
            for run in filter.inputs(own, references, at).chain([&own[at..=at]]) {
                row.extend(run.iter().map(|&step| f64::from(step) * scale));
            }
        }
        add_products(&mut sums, &rows);
    }
    factor(&mut sums, width);
    round_weights(&sums, width, filter.precision)
}

/// Adds each row times itself to the lower triangle.
fn add_products(sums: &mut [f64], [a, b, c, d]: &[Vec<f64>; BATCH]) {
    for (line, sums) in sums.chunks_exact_mut(a.len()).enumerate() {
        let length = line + 1;
        let (sums, a, b, c, d) =
            (&mut sums[..length], &a[..length], &b[..length], &c[..length], &d[..length]);
        let factors = [a[line], b[line], c[line], d[line]];
        for at in 0..length {
            sums[at] += factors[0] * a[at] + factors[1] * b[at] + factors[2] * c[at] + factors[3] * d[at];
        }
    }
}

/// Replaces the lower triangle by its Cholesky factor, with a ridge that keeps it regular.
fn factor(sums: &mut [f64], width: usize) {
    const RIDGE: f64 = 1.0;
    for line in 0..width {
        sums[line * width + line] = sums[line * width + line] * (1.0 + 1e-12) + RIDGE;
        for column in 0..=line {
            let known: f64 = (0..column).map(|k| sums[line * width + k] * sums[column * width + k]).sum();
            let rest = sums[line * width + column] - known;
            sums[line * width + column] =
                if column == line { rest.max(RIDGE).sqrt() } else { rest / sums[column * width + column] };
        }
    }
}

/// Substitutes back, rounding each weight at once so that those still to come make up for it.
fn round_weights(factor: &[f64], width: usize, precision: usize) -> Vec<i32> {
    let (taps, one) = (width - 1, f64::from(1 << precision));
    let mut weights = vec![0; taps];
    for tap in (0..taps).rev() {
        let known: f64 = (tap + 1..taps).map(|k| factor[k * width + tap] * f64::from(weights[k])).sum();
        let weight = (factor[taps * width + tap] * one - known) / factor[tap * width + tap];
        weights[tap] = (weight.round() as i64).clamp(-HEAVIEST, HEAVIEST) as i32;
    }
    weights
}
