//! The header of EDF, EDF+ and BDF files (Kemp et al., 1992; Kemp and Olivan, 2003).

use std::ops::Range;
use std::str::FromStr;

use super::frames::{LONGEST_FRAME, Layout, Packing, Promise, Signal};
use super::lead_name;
use crate::text;

/// The length of the fixed part, and of each signal's part.
const PART: usize = 256;
const RECORDS: Range<usize> = 236..244;
const DURATION: Range<usize> = 244..252;
const SIGNALS: Range<usize> = 252..256;
/// A signal's fields: where each starts, in units of one byte a signal, and its width.
const LABEL: (usize, usize) = (0, 16);
const SAMPLES: (usize, usize) = (216, 8);

/// The layout of a file that starts with `head`, or why it has none; `None` if it is not EDF or BDF.
pub(super) fn read(head: &[u8]) -> Option<Result<(Layout, Promise), String>> {
    let packing = match head.get(..8)? {
        b"0       " => Packing::I16Le,
        b"\xffBIOSEMI" => Packing::I24Le,
        _ => return None,
    };
    // A table of numbers may start as EDF does.
    let is_one_line = !head.get(..PART)?.contains(&b'\n');
    match layout(head, packing) {
        None => {
            is_one_line.then(|| Err("its EDF header is cut short, or gives no sizes for its signals".into()))
        }
        found => found.map(Ok),
    }
}

fn layout(head: &[u8], packing: Packing) -> Option<(Layout, Promise)> {
    let count = number::<usize>(&head[SIGNALS]).filter(|&count| count > 0)?;
    let parts = head.get(PART..PART * (count + 1))?;
    let duration = number::<f64>(&head[DURATION]).filter(|&seconds| seconds > 0.0);
    let signal = |index: usize| {
        let field = |(start, width): (usize, usize)| &parts[start * count + index * width..][..width];
        let name = lead_name(&text::decode(field(LABEL)));
        let per_frame = number::<u64>(field(SAMPLES)).filter(|&samples| samples <= LONGEST_FRAME)?;
        let is_text = matches!(&*name, "EDF Annotations" | "BDF Annotations");
        Some(Signal { name, per_frame, rate: duration.map(|seconds| per_frame as f64 / seconds), is_text })
    };
    let signals = (0..count).map(signal).collect::<Option<_>>()?;
    let layout = Layout { packing, header: (PART * (count + 1)) as u64, signals };
    // A recorder that has not finished writes -1, which EDF allows.
    let promise = Promise { frames: number(&head[RECORDS]), ..Promise::default() };
    (layout.frame() > 0).then_some((layout, promise))
}

fn number<T: FromStr>(field: &[u8]) -> Option<T> {
    std::str::from_utf8(field).ok()?.trim_matches([' ', '\0']).replace(',', ".").parse().ok()
}
