//! LZW (TIFF 6.0, section 13). Writers differ only in when they clear the table, so that is the hint.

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

/// How many codes come before each clear code.
pub fn hints(stored: &[u8]) -> Vec<u8> {
    let mut hints = Vec::new();
    let (mut held, mut bits, mut count) = (0u32, 0, 0);
    for &byte in stored {
        (held, bits) = (held << 8 | u32::from(byte), bits + 8);
        if bits >= width(count) {
            bits -= width(count);
            match (held >> bits) as u16 & ((1 << width(count)) - 1) {
                END => break,
                CLEAR => hints.put_varint(std::mem::take(&mut count) as u64),
                _ => count += 1,
            }
        }
    }
    hints
}

pub fn pack(mut raw: &[u8], hints: &[u8]) -> Result<Vec<u8>> {
    let mut stored = Vec::with_capacity(raw.len());
    let (mut writer, mut hints) = (BitWriter::new(&mut stored), Fields::new(hints));
    let mut table = Table(vec![0; 1 << SLOT_BITS]);
    loop {
        let (most, closing) = if hints.is_empty() { (u64::MAX, END) } else { (hints.varint()?, CLEAR) };
        let mut count = 0;
        while (count as u64) < most && !raw.is_empty() {
            writer.put(table.take_longest(&mut raw, FIRST_FREE + count), width(count));
            count += 1;
        }
        writer.put(closing, width(count));
        if closing == END {
            writer.finish();
            return Ok(stored);
        }
        if count > 0 {
            table.0.fill(0);
        }
    }
}

/// A hash table of strings: each entry is a prefix's code, the next byte and the string's own code.
struct Table(Vec<u32>);

impl Table {
    /// Takes the longest known string off `raw` and returns its code. With one more byte, it becomes `next`.
    fn take_longest(&mut self, raw: &mut &[u8], next: usize) -> u16 {
        let (mut code, mut length) = (u32::from(raw[0]), 1);
        while let Some(&byte) = raw.get(length) {
            let key = code << 8 | u32::from(byte);
            let mut slot = (key.wrapping_mul(0x9e37_79b1) >> (32 - SLOT_BITS)) as usize;
            while self.0[slot] != 0 && self.0[slot] >> 12 != key {
                slot = (slot + 1) % (1 << SLOT_BITS);
            }
            if self.0[slot] == 0 {
                if next < CODES {
                    self.0[slot] = key << 12 | next as u32;
                }
                break;
            }
            (code, length) = (self.0[slot] % CODES as u32, length + 1);
        }
        *raw = &raw[length..];
        code as u16
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn another_encoder_is_matched_at_every_code_width() {
        let mut random = fastrand::Rng::with_seed(1);
        for length in (1..300).chain([40_000]) {
            let raw: Vec<u8> = (0..length).map(|_| random.u8(..if length < 300 { 255 } else { 9 })).collect();
            let stored =
                weezl::encode::Encoder::with_tiff_size_switch(BitOrder::Msb, 8).encode(&raw).unwrap();
            assert_eq!(unpack(&stored, length), raw);
            assert!(pack(&raw, &hints(&stored)).unwrap() == stored, "{length} bytes");
        }
    }
}
