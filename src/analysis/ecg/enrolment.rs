//! A model of each enrolled person, and the search for the lowest NRC among them (Carvalho et al.,
//! section 3.3).

use std::collections::BTreeMap;
use std::path::Path;

use rayon::prelude::*;

use super::symbols::{ALPHABET, BEAT_LENGTH, symbols};
use super::{Lead, Settings, folder};
use crate::analysis::similarity::ReferenceModel;
use crate::sequence::ecg::GUESSED_RATE;
use crate::text::printable;
use crate::{Error, Result};

/// The people that a record may belong to.
#[derive(Clone, Debug)]
pub struct Enrolment {
    settings: Settings,
    people: Vec<(String, ReferenceModel)>,
    assumed_rate: f64,
    notes: Vec<String>,
}

/// How well one person's model fits a record.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Candidate {
    /// The person's name.
    pub person: String,
    /// The NRC of the record given the person: lower is more alike.
    pub score: f64,
}

/// Every enrolled person, ranked for one record.
#[derive(Clone, Debug, PartialEq)]
pub struct Identification {
    ranking: Vec<Candidate>,
    beats: usize,
}

impl Identification {
    /// The person with the lowest NRC.
    pub fn best(&self) -> &Candidate {
        &self.ranking[0]
    }

    /// The next person, unless only one is enrolled.
    pub fn runner_up(&self) -> Option<&Candidate> {
        self.ranking.get(1)
    }

    /// The runner-up's NRC less the best. A small margin means a doubtful answer.
    pub fn margin(&self) -> Option<f64> {
        self.runner_up().map(|next| next.score - self.best().score)
    }

    /// Everyone, the best first; equals in the order of their names.
    pub fn ranking(&self) -> &[Candidate] {
        &self.ranking
    }

    /// How many beats were compared.
    pub fn beats(&self) -> usize {
        self.beats
    }
}

/// The symbols of an enrolled record, and the rate that its file gave.
type Example = (Vec<u8>, Option<f64>);

fn example(lead: &Lead, settings: &Settings) -> Result<Example> {
    let rate = lead.rate.or(settings.rate);
    Ok((symbols(lead, rate.unwrap_or(GUESSED_RATE), settings.band)?, rate))
}

impl Enrolment {
    /// Enrols each lead under a name. A name may come any number of times.
    pub fn new<'a>(
        leads: impl IntoIterator<Item = (&'a str, &'a Lead)>,
        settings: &Settings,
    ) -> Result<Self> {
        settings.check()?;
        let examples = leads.into_iter().map(|(person, lead)| Ok((person.into(), example(lead, settings)?)));
        Self::learn(examples.collect::<Result<_>>()?, settings, Vec::new())
    }

    /// Enrols each subfolder as a person. A record that cannot be used is left out, with a note.
    pub fn from_folder(path: impl AsRef<Path>, settings: &Settings) -> Result<Self> {
        settings.check()?;
        let (people, mut examples, mut notes) = (folder::people(path.as_ref())?, Vec::new(), Vec::new());
        let read = |record: &Path| {
            example(&Lead::read(record, settings)?, settings).map_err(|error| error.in_file(record))
        };
        let read_all =
            |person: &folder::Person| person.records.par_iter().map(|record| read(record)).collect();
        for (person, results) in people.iter().zip(people.par_iter().map(read_all).collect::<Vec<Vec<_>>>()) {
            let before = examples.len();
            for result in results {
                match result {
                    Ok(example) => examples.push((person.name.clone(), example)),
                    Err(error) => notes.push(format!("left out {error}")),
                }
            }
            if examples.len() == before {
                notes.push(format!("{} is not enrolled, having no usable record", printable(&person.name)));
            }
        }
        Self::learn(examples, settings, notes).map_err(|error| error.in_file(path))
    }

    fn learn(examples: Vec<(String, Example)>, settings: &Settings, mut notes: Vec<String>) -> Result<Self> {
        if examples.is_empty() {
            let why = notes.first().map_or("give each person a subfolder of records", String::as_str);
            return Err(Error::Input(format!("nobody is enrolled; {why}")));
        }
        if examples.iter().any(|(_, (_, rate))| rate.is_none()) {
            notes.push(format!("enrolled records that give no sampling rate are taken as {GUESSED_RATE} Hz; set it with --rate"));
        }
        let assumed_rate =
            settings.rate.or(examples.iter().find_map(|(_, (_, rate))| *rate)).unwrap_or(GUESSED_RATE);
        let mut records: BTreeMap<&str, Vec<&[u8]>> = BTreeMap::new();
        examples.iter().for_each(|(person, (symbols, _))| records.entry(person).or_default().push(symbols));
        let learn = |(person, records): (&str, Vec<&[u8]>)| {
            Ok((person.into(), ReferenceModel::learn(&records, ALPHABET, settings.model, &settings.limits)?))
        };
        let people = records.into_par_iter().map(learn).collect::<Result<_>>()?;
        Ok(Self { settings: settings.clone(), people, assumed_rate, notes })
    }

    /// What the user should be told, such as which records were left out.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The rate taken for a lead that has none: that of the settings, or else of the first enrolled record.
    pub fn assumed_rate(&self) -> f64 {
        self.assumed_rate
    }

    /// Ranks the enrolled. A lead with fewer than five beats, or with no repeating beat, is an error.
    pub fn identify(&self, lead: &Lead) -> Result<Identification> {
        let mut symbols = symbols(lead, lead.rate.unwrap_or(self.assumed_rate), self.settings.band)?;
        symbols.truncate(self.settings.beats.unwrap_or(usize::MAX).saturating_mul(BEAT_LENGTH));
        let score = |(person, model): &(String, ReferenceModel)| {
            Ok(Candidate { person: person.clone(), score: model.score(&symbols)?.nrc })
        };
        let mut ranking: Vec<_> = self.people.par_iter().map(score).collect::<Result<_>>()?;
        ranking.sort_by(|a, b| a.score.total_cmp(&b.score));
        Ok(Identification { ranking, beats: symbols.len() / BEAT_LENGTH })
    }
}
