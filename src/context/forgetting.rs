//! A mixture of models, each weighted by how well it has lately predicted (thesis, section 3.5.2).

use super::fixed::{code_length, exp2_negative};
use crate::entropy::ONE;

/// Keeps p_k ← p_k^γ · P_k(symbol) for each model k (equation 3.19), as a code length.
#[derive(Clone, Debug)]
pub(crate) struct ForgettingMixer {
    gamma: u64,
    lengths: Vec<u64>,
}

impl ForgettingMixer {
    /// A mixer of at least one model, with the forgetting factor γ = `gamma / 65536`.
    pub fn new(models: usize, gamma: u16) -> Self {
        Self { gamma: gamma.into(), lengths: vec![0; models] }
    }

    /// Each model's weight (equation 3.20), scaled so that the best has 2¹⁶.
    #[inline]
    fn weights(&self) -> impl Iterator<Item = u64> {
        let best = self.lengths.iter().copied().min().unwrap_or(0);
        self.lengths.iter().map(move |length| exp2_negative(length - best).into())
    }

    /// Mixes each model's chance of a one (equation 3.10).
    #[inline]
    pub fn mix_bit(&self, one_ins: &[u32]) -> u32 {
        let add = |(sum, total), (weight, &one_in)| (sum + weight * u64::from(one_in), total + weight);
        let (sum, total): (u64, u64) = self.weights().zip(one_ins).fold((0, 0), add);
        (sum / total) as u32
    }

    /// Scores the models by the bit that came.
    #[inline]
    pub fn update_bit(&mut self, one_ins: &[u32], bit: bool) {
        let chance = |one_in| std::hint::select_unpredictable(bit, one_in, ONE - one_in);
        self.score(one_ins.iter().map(|&one_in| code_length(chance(one_in), ONE)));
    }

    /// Mixes distributions (equation 3.10) into weights for [`crate::entropy::Coder::symbol`].
    /// `predictions` holds, model after model, as many positive symbol weights as `mixed` does.
    #[inline]
    pub fn mix(&self, predictions: &[u32], mixed: &mut [u32]) {
        let total: u64 = self.weights().sum();
        mixed.fill(1);
        for (weight, prediction) in self.weights().zip(predictions.chunks_exact(mixed.len())) {
            let scale = (weight << 44) / (total * u64::from(prediction.iter().sum::<u32>()));
            for (mixed, &share) in mixed.iter_mut().zip(prediction) {
                *mixed += ((u64::from(share) * scale) >> 20) as u32;
            }
        }
    }

    /// Scores the models by the symbol that came.
    #[inline]
    pub fn update(&mut self, predictions: &[u32], symbol: usize) {
        let models = predictions.chunks_exact(predictions.len() / self.lengths.len());
        self.score(models.map(|prediction| code_length(prediction[symbol], prediction.iter().sum())));
    }

    #[inline]
    fn score(&mut self, latest: impl Iterator<Item = u32>) {
        for (length, latest) in self.lengths.iter_mut().zip(latest) {
            *length = ((*length * self.gamma) >> 16) + u64::from(latest);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn follows_the_equations_in_floats() {
        let mut mixer = ForgettingMixer::new(2, 62259);
        let (predictions, chances) = ([7, 2, 1, 10, 30, 60], [[0.7, 0.2, 0.1], [0.1, 0.3, 0.6]]);
        let mut scores = [1.0_f64; 2];
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let mut mixed = [0; 3];
            mixer.mix(&predictions, &mut mixed);
            let expected = (scores[0] * 0.7 + scores[1] * 0.1) / (scores[0] + scores[1]);
            assert!((f64::from(mixed[0]) / f64::from(mixed.iter().sum::<u32>()) - expected).abs() < 1e-3);
            let symbol = random.usize(..3);
            mixer.update(&predictions, symbol);
            scores = [0, 1].map(|model| scores[model].powf(0.95) * chances[model][symbol]);
        }
    }

    #[test]
    fn turns_to_the_model_that_is_right_now() {
        let (mut mixer, one_ins) = (ForgettingMixer::new(2, 60000), [1, ONE - 1]);
        assert_eq!(mixer.mix_bit(&one_ins), ONE / 2);
        (0..1000).for_each(|_| mixer.update_bit(&one_ins, true));
        assert_eq!(mixer.mix_bit(&one_ins), ONE - 1);
        (0..20).for_each(|_| mixer.update_bit(&one_ins, false));
        assert_eq!(mixer.mix_bit(&one_ins), 1);
    }
}
