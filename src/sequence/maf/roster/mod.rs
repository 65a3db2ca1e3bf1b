//! Which lines a block has, and which source each is about (thesis, sections 4.4.1 to 4.4.4).

mod order;
mod sources;
mod species;

use sources::SourceModel;
use species::SpeciesModel;

use super::{Budget, Kind, Line, MOST_LINES, STATUSES, choices, context, flag};
use crate::Result;
use crate::context::FiniteContextModel;
use crate::entropy::Coder;
use crate::error::intact;

/// The kinds of line, and one more for the edge of a block.
const KINDS: usize = Kind::ALL.len() + 1;
const EDGE: usize = KINDS - 1;

/// The part that a species last played: the right status of its `i` line, or one of these.
const BARE_ROW: usize = STATUSES.len();
const EMPTY: usize = BARE_ROW + 1;
const ROLES: usize = EMPTY + 1;

/// The species and the source that a line is about, numbered from 1 and 0 as they first appear.
#[derive(Clone, Copy, Default)]
pub(super) struct Origin {
    pub species: usize,
    pub source: usize,
}

/// What is remembered of a species.
#[derive(Clone, Copy, Default)]
struct Record {
    /// The number of the block in which it last appeared.
    block: usize,
    role: usize,
    /// For each kind of line, the kind that last followed it.
    sequels: [u8; KINDS],
}

impl Record {
    /// Where it should be in the next block: 0 in a row, 1 in a row or an `e` line, 2 absent.
    fn promise(&self) -> usize {
        match STATUSES.get(self.role) {
            Some(b'C') => 0,
            Some(b'N') => 2,
            _ => usize::from(self.role != BARE_ROW),
        }
    }
}

pub(super) struct Roster {
    kinds: FiniteContextModel,
    species: SpeciesModel,
    sources: SourceModel,
    records: Vec<Record>,
    block: usize,
    /// How many species of the block before are yet to appear, by their promise.
    awaited: [usize; 3],
}

impl Roster {
    pub fn new() -> Result<Self> {
        Ok(Self {
            kinds: choices(KINDS, KINDS * KINDS * 4)?,
            species: SpeciesModel::new(3 * ROLES),
            sources: SourceModel::new(3 * ROLES),
            records: vec![Record::default()],
            block: 2,
            awaited: [0; 3],
        })
    }

    /// Codes the kind and the name of each line.
    pub fn code<C: Coder>(
        &mut self,
        coder: &mut C,
        lines: &mut Vec<Line>,
        budget: &mut Budget,
    ) -> Result<Vec<Origin>> {
        let mut origins = Vec::with_capacity(lines.len());
        let (mut before, mut latest, mut row) = (EDGE, Origin::default(), None);
        self.species.rewind();
        loop {
            let given = lines.get(origins.len()).map_or(EDGE, |line| line.kind as usize);
            before = self.code_kind(coder, given, before, latest.species);
            let Some(&kind) = Kind::ALL.get(before) else { break };
            intact(origins.len() < MOST_LINES, "a block has too many lines")?;
            intact(kind != Kind::Align || origins.is_empty(), "a block has two headings")?;
            budget.spend(1)?;
            if C::DECODES {
                lines.push(Line { kind, ..Line::default() });
            }
            let line = &mut lines[origins.len()];
            if kind.is_placed() {
                latest = self.code_origin(coder, line, budget)?;
                row = (kind == Kind::Sequence).then_some(latest);
            } else if matches!(kind, Kind::Quality | Kind::Info) {
                intact(row.is_some(), "a line is about a row that is not there")?;
            }
            if kind.is_placed() || matches!(kind, Kind::Quality | Kind::Info) {
                let name = [self.species.name(latest.species), self.sources.name(latest.source)];
                budget.spend((name[0].len() + name[1].len()) as u64)?;
                if C::DECODES {
                    line.name = name.concat().into();
                }
            }
            origins.push(latest);
        }
        intact(!origins.is_empty(), "a block has no lines")?;
        Ok(origins)
    }

    fn code_kind(&mut self, coder: &mut impl Coder, kind: usize, before: usize, species: usize) -> usize {
        let sequel = &mut self.records[species].sequels[before];
        let [rows, bridged, _] = self.awaited.map(|count| flag(count > 0));
        let context = context([(before, KINDS), (usize::from(*sequel), KINDS), rows, bridged]);
        *sequel = self.kinds.code(coder, context as u64, kind) as u8;
        usize::from(*sequel)
    }

    fn code_origin(&mut self, coder: &mut impl Coder, line: &Line, budget: &mut Budget) -> Result<Origin> {
        let dot = line.name.iter().position(|&byte| byte == b'.');
        let (species, contig) = line.name.split_at(dot.unwrap_or(line.name.len()));
        let block = self.block;
        let standing = |record: &Record| context([((block - record.block).min(2), 3), (record.role, ROLES)]);
        // The caller accounts for the whole name, whether or not it is spelled here.
        let budget = &mut Budget(budget.0);
        let standing_of = |species: usize| standing(&self.records[species]);
        let species = self.species.code(coder, line.kind, species, standing_of, budget)?;
        self.records.resize(self.records.len().max(species + 1), Record::default());
        let record = &mut self.records[species];
        let source = self.sources.code(coder, species, standing(record), contig, budget)?;
        if record.block + 1 == block {
            self.awaited[record.promise()] -= 1;
        }
        record.block = block;
        Ok(Origin { species, source })
    }

    /// Notes the part that each species played, once the block's statuses are known.
    pub fn close(&mut self, lines: &[Line], origins: &[Origin]) {
        let mut present = Vec::with_capacity(lines.len());
        for (line, origin) in lines.iter().zip(origins) {
            self.records[origin.species].role = match line.kind {
                Kind::Sequence => BARE_ROW,
                Kind::Empty => EMPTY,
                Kind::Info => line.right.status,
                _ => continue,
            };
            present.push(origin.species);
        }
        present.sort_unstable();
        present.dedup();
        self.awaited = [0; 3];
        present.into_iter().for_each(|species| self.awaited[self.records[species].promise()] += 1);
        self.block += 1;
    }
}
