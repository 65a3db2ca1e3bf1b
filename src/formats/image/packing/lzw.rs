//! LZW (TIFF 6.0, section 13). The hints say when a writer cleared its table, and where it passed
//! over the longest string that it could have taken.

use weezl::{BitOrder, LzwStatus};

use super::super::rows::BitWriter;
use crate::Result;
use crate::entropy::{Fields, PutFields};

const CLEAR: u16 = 256;
const END: u16 = 257;
const FIRST_FREE: usize = 258;
const CODES: usize = 1 << 12;
const SLOT_BITS: u32 = 14;

pub fn unpack(mut stored: &[u8], most: usize) -> Vec<u8> {
    let settings = weezl::decode::Configuration::with_tiff_size_switch(BitOrder::Msb, 8);
    let mut decoder = settings.with_yield_on_full_buffer(true).build();
    let (mut raw, mut length) = (vec![0; most], 0);
    while length < most {
        let step = decoder.decode_bytes(stored, &mut raw[length..]);
        (stored, length) = (&stored[step.consumed_in..], length + step.consumed_out);
        if !matches!(step.status, Ok(LzwStatus::Ok)) {
            break;
        }
    }
    raw.truncate(length);
    raw
}

/// The width of the code that follows `count` codes since the last clear.
fn width(count: usize) -> u8 {
    (FIRST_FREE + count).min(CODES - 1).ilog2() as u8 + 1
}

/// The codes before the end code.
fn codes(stored: &[u8]) -> impl Iterator<Item = u16> {
    let (mut held, mut bits, mut count) = (0u32, 0, 0);
    let codes = stored.iter().filter_map(move |&byte| {
        (held, bits) = (held << 8 | u32::from(byte), bits + 8);
        bits = u8::checked_sub(bits, width(count))?;
        let code = (held >> bits) as u16 & ((1 << width(count)) - 1);
        count = if code == CLEAR { 0 } else { count + 1 };
        Some(code)
    });
    codes.take_while(|&code| code != END)
}

/// Each hint is a number of usual codes, then 0 for a clear code or else the length of a shorter string.
pub fn hints(stored: &[u8], mut raw: &[u8]) -> Vec<u8> {
    let (mut hints, mut table, mut usual) = (Vec::new(), Table::new(), 0);
    for code in codes(stored) {
        let mut length = 0;
        if code == CLEAR {
            table.clear();
        } else {
            let Some(taken) = table.take(&mut raw, |own, _| own == code).filter(|taken| taken.code == code)
            else {
                break;
            };
            if taken.is_longest {
                usual += 1;
                continue;
            }
            length = taken.length;
        }
        hints.put_varint(std::mem::take(&mut usual));
        hints.put_varint(length as u64);
    }
    hints
}

pub fn pack(mut raw: &[u8], hints: &[u8]) -> Result<Vec<u8>> {
    let mut stored = Vec::with_capacity(raw.len());
    let (mut writer, mut hints, mut table) = (BitWriter::new(&mut stored), Fields::new(hints), Table::new());
    let mut put_string = |writer: &mut BitWriter, table: &mut Table, most: usize| {
        let width = width(table.count);
        table.take(&mut raw, |_, length| length == most).map(|taken| writer.put(taken.code, width))
    };
    while !hints.is_empty() {
        (0..hints.varint()?).try_for_each(|_| put_string(&mut writer, &mut table, CODES));
        match hints.at_most(CODES)? {
            0 => {
                writer.put(CLEAR, width(table.count));
                table.clear();
            }
            most => _ = put_string(&mut writer, &mut table, most),
        }
    }
    while put_string(&mut writer, &mut table, CODES).is_some() {}
    writer.put(END, width(table.count));
    writer.finish();
    Ok(stored)
}

struct Table {
    /// A hash table of strings: each entry is a prefix's code, the next byte and the string's own code.
    slots: Vec<u32>,
    /// How many strings have been taken since it was cleared.
    count: usize,
}

struct Taken {
    code: u16,
    length: usize,
    is_longest: bool,
}

impl Table {
    fn new() -> Self {
        Self { slots: vec![0; 1 << SLOT_BITS], count: 0 }
    }

    fn clear(&mut self) {
        if std::mem::take(&mut self.count) > 0 {
            self.slots.fill(0);
        }
    }

    /// Takes a known string off `raw`: the longest, or the first whose code and length `is_enough`.
    /// With one more byte, that string gets the next free code.
    #[inline]
    fn take(&mut self, raw: &mut &[u8], is_enough: impl Fn(u16, usize) -> bool) -> Option<Taken> {
        let mut taken = Taken { code: (*raw.first()?).into(), length: 1, is_longest: true };
        while let Some(&byte) = raw.get(taken.length) {
            let key = u32::from(taken.code) << 8 | u32::from(byte);
            let mut slot = (key.wrapping_mul(0x9e37_79b1) >> (32 - SLOT_BITS)) as usize;
            while self.slots[slot] != 0 && self.slots[slot] >> 12 != key {
                slot = (slot + 1) % (1 << SLOT_BITS);
            }
            let entry = self.slots[slot];
            if entry == 0 || is_enough(taken.code, taken.length) {
                taken.is_longest = entry == 0;
                if let next @ ..CODES = FIRST_FREE + self.count {
                    self.slots[slot] = key << 12 | next as u32;
                }
                break;
            }
            (taken.code, taken.length) = ((entry % CODES as u32) as u16, taken.length + 1);
        }
        (*raw, self.count) = (&raw[taken.length..], self.count + 1);
        Some(taken)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn another_encoder_is_matched_at_every_code_width() {
        let mut random = fastrand::Rng::with_seed(1);
        for length in (1..300).chain([40_000]) {
            let raw: Vec<u8> =
                (0..length).map(|_| random.u8(..if length < 300 { 255 } else { 40 })).collect();
            let stored =
                weezl::encode::Encoder::with_tiff_size_switch(BitOrder::Msb, 8).encode(&raw).unwrap();
            assert_eq!(unpack(&stored, length), raw);
            assert!(pack(&raw, &hints(&stored, &raw)).unwrap() == stored, "{length} bytes");
        }
    }
}
