//! Real genomes.

use spotpack::analysis::similarity::{Collection, Measure, ModelParameters, Reading};
use spotpack::options::Alpha;

use crate::{common, has_clade};

#[test]
#[cfg_attr(not(corpus), ignore = "needs SPOTPACK_CORPUS")]
fn the_grammar_tree_of_mitochondria_keeps_relatives_together() {
    let collection = Collection::open(&common::corpus_files("mitochondria"), &Reading::default()).unwrap();

    let newick = collection.distances(Measure::Ncdg, &Default::default()).unwrap().tree().newick();
    for clade in [
        &["graySeal", "harborSeal"][..],
        &["blueWhale", "finWhale"],
        &["indianRhinoceros", "whiteRhinoceros"],
        &["horse", "donkey"],
        &["mouse", "rat"],
        &["baboon", "gibbon", "orangutan", "gorilla", "human", "chimpanzee", "pigmyChimpanzee"],
    ] {
        assert!(has_clade(&newick, clade), "{clade:?}: {newick}");
    }
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs SPOTPACK_CORPUS")]
fn a_chimpanzee_predicts_a_human_and_an_archaeon_does_not() {
    let paths = ["dna/human_soft_masked.fa", "dna/chimp_soft_masked.fa", "dna/AeCa.seq"].map(common::corpus);
    let collection = Collection::open(&paths, &Reading::default()).unwrap();
    for depth in [1, 8] {
        let nrc = |reference| {
            let model = collection.learn(reference, ModelParameters::new(12, depth, Alpha::Auto)).unwrap();
            model.score(collection.symbols(0)).unwrap().nrc
        };
        assert!(nrc(1) < 0.4 && nrc(2) > 0.95);
    }
}
