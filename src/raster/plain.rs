//! Byte planes, packed.
use super::*;
use crate::{Options, Result, container::MethodId};
pub struct Plain;
impl Method for Plain {
    fn id(&self) -> MethodId {
        MethodId { id: 15, version: 1 }
    }
    fn name(&self) -> &'static str {
        "fitted"
    }
    fn tile_side(&self) -> usize {
        704
    }
    fn prepare(&self, _: &Plane, _: Option<&Plane>, _: &Options) -> Result<Vec<u8>> {
        Ok(vec![])
    }
    fn open(&self, _: &[u8]) -> Result<Box<dyn TileCoder>> {
        Ok(Box::new(Plain))
    }
}
impl TileCoder for Plain {
    fn encode(&self, tile: &Plane, _: Option<&Plane>) -> CodedTile {
        let bytes: Vec<u8> =
            [8, 0].iter().flat_map(|s| tile.samples.iter().map(move |v| (v >> s) as u8)).collect();
        CodedTile {
            marks: vec![
                Mark { length: bytes.len() / 2, max_error: 128 },
                Mark { length: bytes.len(), max_error: 0 },
            ],
            bytes,
        }
    }
    fn decode(&self, bytes: &[u8], w: usize, h: usize, _: Option<&Plane>) -> Result<Plane> {
        let at = |i: usize| bytes.get(i).map_or(128, |&b| u16::from(b));
        Ok(Plane::new(w, h, (0..w * h).map(|i| at(i) << 8 | at(i + w * h)).collect()))
    }
    fn describe(&self, _: &[&[u8]]) -> Vec<(String, String)> {
        vec![]
    }
}
