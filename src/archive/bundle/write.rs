//! Writes a bundle, coding a batch of files side by side.

use std::collections::BTreeSet;
use std::io::{self, Seek, Write};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use rayon::prelude::*;

use super::code::{Coded, code_group};
use super::collect::{Source, collect};
use super::record::{RECORD, Record};
use super::{batches, partners};
use crate::archive::pack::Report;
use crate::container::{HEADER_LENGTH, Variant, write_chunk, write_header};
use crate::options::Progress;
use crate::{Options, Result};

/// About how many bytes of content a byte of gzip stands for, at most, in the data that is modelled.
const GZIP_WEIGHT: u64 = 4;
/// Notes past this many are only counted.
const MOST_NOTES: usize = 20;

pub(crate) fn write(inputs: &[&Path], options: &Options, output: &mut dyn Write) -> Result<Report> {
    let found = collect(inputs, &options.limits)?;
    let groups = partners::group(&found.sources, options);
    let groups: Vec<Vec<_>> =
        groups.iter().map(|group| group.iter().map(|&number| &found.sources[number]).collect()).collect();
    let (done, total) = (Arc::default(), found.sources.iter().map(|source| source.length).sum());

    write_header(output, Variant::Bundle)?;
    let mut writer = Writer { output, offset: HEADER_LENGTH, methods: BTreeSet::new(), notes: found.notes };
    if !found.entries.is_empty() {
        writer.record(&Record { entries: found.entries, ..Record::default() })?;
    }
    for batch in batches(&groups, |group| group.iter().copied().map(weight).sum()) {
        let coded = batch.par_iter().with_max_len(1).map(|group| {
            let bytes = group.iter().map(|source| source.length).sum();
            let progress = share_of(&options.progress, &done, bytes, total);
            let coded = code_group(group, &Options { progress: progress.clone(), ..options.clone() });
            progress.report(1, Some(1));
            coded
        });
        for coded in coded.collect::<Result<Vec<_>>>()?.into_iter().flatten() {
            writer.coded(coded)?;
        }
    }
    writer.record(&Record::default())?;
    Ok(writer.report(&found.sources))
}

fn weight(source: &Source) -> u64 {
    let is_gzip =
        source.path().extension().is_some_and(|extension| extension.as_encoded_bytes().ends_with(b"gz"));
    source.length * if is_gzip { GZIP_WEIGHT } else { 1 }
}

/// Counts the progress of one job as its `bytes` among the `total` of all.
pub fn share_of(whole: &Progress, done: &Arc<AtomicU64>, bytes: u64, total: u64) -> Progress {
    let (whole, done, counted) = (whole.clone(), done.clone(), AtomicU64::new(0));
    Progress::new(move |own, of| {
        let reached =
            of.map_or(0, |of| u128::from(bytes) * u128::from(own.min(of)) / u128::from(of.max(1))) as u64;
        let step = reached.saturating_sub(counted.fetch_max(reached, Ordering::Relaxed));
        whole.report(done.fetch_add(step, Ordering::Relaxed).saturating_add(step), Some(total));
    })
}

struct Writer<'a> {
    output: &'a mut dyn Write,
    offset: u64,
    methods: BTreeSet<String>,
    notes: Vec<String>,
}

impl Writer<'_> {
    fn record(&mut self, record: &Record) -> Result<()> {
        self.offset += write_chunk(self.output, RECORD, &record.to_bytes(self.offset))? + record.data_length;
        Ok(())
    }

    fn coded(&mut self, mut coded: Coded) -> Result<()> {
        self.record(&coded.record)?;
        coded.data.rewind()?;
        io::copy(&mut io::BufReader::with_capacity(1 << 16, coded.data), self.output)?;
        self.methods.extend(coded.record.method.split('+').map(String::from));
        self.notes.extend(coded.notes);
        Ok(())
    }

    fn report(mut self, sources: &[Source]) -> Report {
        if self.notes.len() > MOST_NOTES {
            let more = self.notes.drain(MOST_NOTES..).count();
            self.notes
                .push(format!("{more} more notes are left out; `spotpack info` lists each member's method"));
        }
        Report {
            original_bytes: sources.iter().map(|source| source.length * source.files.len() as u64).sum(),
            archive_bytes: self.offset,
            method: Vec::from_iter(self.methods).join("+"),
            symbols: sources.iter().map(|source| source.files.len() as u64).sum(),
            unit: "file",
            notes: self.notes,
        }
    }
}
