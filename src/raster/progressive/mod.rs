//! The method of `--progressive`: every rung halves each sample's interval of values, from the whole
//! range down, and a fitted network forecasts the halves. See `format-spec/progressive.md`.

mod course;
mod model;
mod rung;
mod tree;

use super::neural::{Axis, Compander, Network};
use super::wavefront::TILE_SIDE;
use super::{CodedTile, Mark, Method, Plane, TileCoder};
use crate::container::MethodId;
use crate::entropy::{Coder, Decoder, Encoder, Fields};
use crate::simd::dispatch;
use crate::{Options, Result};
use model::{INPUTS, Model};
use rung::Rung;
use tree::{Tree, natural_span};

pub(crate) struct Progressive;

impl Method for Progressive {
    fn id(&self) -> MethodId {
        MethodId { id: 3, version: 1 }
    }

    fn name(&self) -> &'static str {
        "progressive"
    }

    fn tile_side(&self) -> usize {
        TILE_SIDE
    }

    fn prepare(&self, plane: &Plane, _: Option<&Plane>, options: &Options) -> Result<Vec<u8>> {
        let axis = Axis::of(plane);
        let used = axis.alphabet.used.clone();
        // Intervals a little short of a power of two are as good for the error bounds that people
        // ask for. Shorter ones would waste most of a rung on them, so the span is padded.
        let (natural, padded) = (natural_span(&used), natural_span(&used).next_power_of_two());
        // The rungs are equal steps of value, which a logarithm would make too uneven.
        let compander = Compander { strength: axis.compander.strength.min(2), ..axis.compander };
        let axis = axis.with(compander);
        let tree = Tree::new(used, axis.compander, if 8 * natural >= 7 * padded { natural } else { padded });
        let quietest = axis.noise().into_iter().map(|stretch| stretch.quartile).fold(f32::MAX, f32::min);
        let modelled = tree.depth.saturating_sub(((quietest * 0.7) as u32).max(1).ilog2() as usize);
        let model = Model { tree, compander: axis.compander, floor: axis.floor, modelled };
        let mut parameters = Vec::new();
        model.write(&mut parameters);
        course::fit(&model, &axis, plane, options.level).write(&mut parameters);
        Ok(parameters)
    }

    fn open(&self, parameters: &[u8]) -> Result<Box<dyn TileCoder>> {
        let mut fields = Fields::new(parameters);
        Ok(Box::new(ProgressiveCoder {
            model: Model::read(&mut fields)?,
            network: Network::read(&mut fields, INPUTS)?,
        }))
    }
}

struct ProgressiveCoder {
    model: Model,
    network: Network,
}

impl ProgressiveCoder {
    /// Codes rungs while the stream lasts. Gives each sample's node, and the length up to each depth.
    fn descend(
        &self,
        coder: &mut impl Coder,
        width: usize,
        height: usize,
        leaves: &[u32],
    ) -> (Vec<u32>, Vec<usize>) {
        let (mut nodes, mut lengths) = (vec![1; width * height], vec![coder.position()]);
        for depth in 0..self.model.tree.depth {
            let rung = Rung {
                model: &self.model,
                network: &self.network,
                coder,
                width,
                depth,
                nodes: &mut nodes,
                leaves,
            };
            if !(if depth < self.model.modelled { dispatch(rung) } else { rung.run_plain() }) {
                break;
            }
            lengths.push(coder.position());
        }
        (nodes, lengths)
    }
}

impl TileCoder for ProgressiveCoder {
    fn encode(&self, tile: &Plane, _: Option<&Plane>) -> CodedTile {
        let (tree, mut encoder) = (&self.model.tree, Encoder::new());
        let table = tree.leaves_of_values();
        let leaves: Vec<_> = tile.samples.iter().map(|&sample| table[usize::from(sample)]).collect();
        let (_, lengths) = self.descend(&mut encoder, tile.width, tile.height, &leaves);

        let present = super::UsedValues::of(&tile.histogram());
        let mut max_error = 0;
        let mark = |(height, &length): (usize, &usize)| {
            let error = |&value: &u16| tree.value(table[usize::from(value)] >> height).abs_diff(value);
            max_error = present.values().iter().map(error).fold(max_error, u16::max);
            Mark { length, max_error }
        };
        let mut marks: Vec<_> = lengths.iter().rev().enumerate().map(mark).collect();
        marks.reverse();
        CodedTile { bytes: encoder.finish(), marks }
    }

    fn decode(&self, bytes: &[u8], width: usize, height: usize, _: Option<&Plane>) -> Result<Plane> {
        let (nodes, _) = self.descend(&mut Decoder::new(bytes), width, height, &[]);
        Ok(Plane::new(width, height, nodes.into_iter().map(|node| self.model.tree.value(node)).collect()))
    }

    fn describe(&self, _: &[&[u8]]) -> Vec<(String, String)> {
        let Model { tree, compander, modelled, .. } = &self.model;
        let rungs = format!("{}, of which {modelled} are modelled", tree.depth);
        let lines =
            [("rungs", rungs), ("axis", compander.to_string()), ("network", self.network.shape.to_string())];
        lines.map(|(label, line)| (label.into(), line)).into()
    }
}
