//! The tree of a distance matrix, and its Newick form.

use super::topology::{Matrix, Topology};
use super::{Distances, pictures, quartets};
use crate::Result;
use crate::text::printable;

/// An unrooted binary tree over the samples, written out from its most central node.
#[derive(Clone, Debug)]
pub struct Tree {
    pub(super) measure: &'static str,
    pub(super) names: Vec<String>,
    pub(super) root: Branch,
    score: f64,
}

#[derive(Clone, Debug)]
pub(super) struct Branch {
    /// The sample's number, if there are no children.
    pub node: usize,
    pub length: f64,
    pub children: Vec<Branch>,
}

impl Tree {
    /// An asymmetric matrix is averaged with its transpose.
    pub(super) fn fit(distances: &Distances) -> Self {
        let (rows, leaves) = (&distances.rows, distances.rows.len());
        let symmetric = |x: usize, y: usize| if x == y { 0.0 } else { rows[x][y].midpoint(rows[y][x]) };
        let matrix: Vec<Vec<f64>> =
            (0..leaves).map(|x| (0..leaves).map(|y| symmetric(x, y)).collect()).collect();
        let mut topology = Topology::join_neighbours(&matrix);
        topology.improve(&matrix);
        let largest_arm =
            |&node: &usize| topology.beyond(node, node).map(|arm| topology.leaves(node, arm).len()).max();
        let centre =
            (leaves..topology.neighbours.len()).min_by_key(largest_arm).expect("there is an inner node");
        Self {
            measure: distances.measure,
            names: distances.names.clone(),
            root: Branch::grow(&topology, &matrix, centre, centre),
            score: quartets::score(&matrix, &topology.hops(leaves)),
        }
    }

    /// S(T), from 0 to 1: how well the tree fits the matrix. Past 200 leaves it is an estimate.
    pub fn score(&self) -> f64 {
        self.score
    }

    /// The tree in Newick format, with branch lengths.
    pub fn newick(&self) -> String {
        format!("{};", self.root.newick(&self.names))
    }

    /// An SVG drawing of the tree's shape.
    pub fn plot(&self) -> Result<String> {
        pictures::tree(self)
    }
}

impl Branch {
    fn grow(topology: &Topology, matrix: &Matrix, from: usize, node: usize) -> Self {
        let mut children: Vec<_> =
            topology.beyond(from, node).map(|next| Self::grow(topology, matrix, node, next)).collect();
        children.sort_by_cached_key(|child| child.leaves().len());
        Self { node, length: if from == node { 0.0 } else { topology.length(matrix, from, node) }, children }
    }

    /// The samples under it, in order.
    pub fn leaves(&self) -> Vec<usize> {
        if self.children.is_empty() {
            vec![self.node]
        } else {
            self.children.iter().flat_map(Self::leaves).collect()
        }
    }

    fn newick(&self, names: &[String]) -> String {
        if self.children.is_empty() {
            return newick_label(&names[self.node]);
        }
        let child = |child: &Self| format!("{}:{:.6}", child.newick(names), child.length);
        format!("({})", self.children.iter().map(child).collect::<Vec<_>>().join(","))
    }
}

fn newick_label(name: &str) -> String {
    let is_plain = |letter: char| letter.is_ascii_alphanumeric() || "_-.".contains(letter);
    if name.chars().all(is_plain) {
        name.into()
    } else {
        format!("'{}'", printable(name).replace('\'', "''"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fit(names: &[&str], distance: impl Fn(usize, usize) -> f64) -> Tree {
        let rows = (0..names.len()).map(|x| (0..names.len()).map(|y| distance(x, y)).collect()).collect();
        Tree::fit(&Distances { measure: "NCD", names: names.iter().map(|&name| name.into()).collect(), rows })
    }

    #[test]
    fn the_distances_along_a_tree_give_it_back() {
        let tree = fit(&["a", "b", "c", "d", "e", "f"], |x, y| if x % 3 == y % 3 { 2.0 } else { 3.0 });
        let newick = tree.newick().replace(":1.000000", "");
        for pair in ["ad", "be", "cf"].map(str::as_bytes) {
            let clade = |x: usize| format!("({},{}):0.500000", pair[x] as char, pair[1 - x] as char);
            assert!(newick.contains(&clade(0)) || newick.contains(&clade(1)), "{newick}");
        }
        assert_eq!(tree.score(), 1.0);
    }

    #[test]
    fn two_leaves_make_a_tree_and_their_names_stay_names() {
        assert_eq!(
            fit(&["it's (a):1", "b\n"], |_, _| 1.0).newick(),
            "('it''s (a):1':0.500000,'b\\n':0.500000);"
        );
    }

    #[test]
    fn swaps_never_lower_the_score() {
        let mut gains = 0;
        for seed in 0..20 {
            let entry =
                |x: u64, y: u64| fastrand::Rng::with_seed(seed << 16 | x.min(y) << 8 | x.max(y)).f64();
            let matrix: Vec<Vec<f64>> =
                (0..12).map(|x| (0..12).map(|y| if x == y { 0.0 } else { entry(x, y) }).collect()).collect();
            let mut topology = Topology::join_neighbours(&matrix);
            let before = quartets::score(&matrix, &topology.hops(12));
            topology.improve(&matrix);
            let after = quartets::score(&matrix, &topology.hops(12));
            assert!(after >= before);
            gains += usize::from(after > before);
        }
        assert!(gains > 0);
    }
}
