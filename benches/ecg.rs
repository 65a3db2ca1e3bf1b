//! The ECG coders and the R-peak detector, on a generated recording.

#[path = "../tests/ecg/generate.rs"]
mod generate;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use spotpack::Options;
use spotpack::analysis::ecg::Lead;
use spotpack::options::{Raw, RawShape, SampleType};

const LEADS: u32 = 2;
/// Ten minutes, which is one block and so one thread.
const LENGTH: usize = 600 * generate::RATE;

fn coders(criterion: &mut Criterion) {
    let file = generate::i16le(&generate::interleave(&generate::leads(LEADS.into(), LENGTH)));
    for method in ["predictive", "antidictionary"] {
        let mut options = Options::default();
        options.method = Some(method.into());
        options.raw = Some(Raw::new(SampleType::I16Le, RawShape::Channels(LEADS)));
        options.verify = false;
        let compress = || spotpack::compress(&file, &options).expect("bare samples compress");
        let archive = compress();
        let mut group = criterion.benchmark_group(format!("ecg/{method}"));
        group.sample_size(10).throughput(Throughput::Elements(u64::from(LEADS) * LENGTH as u64));
        group.bench_function("encode", |bencher| bencher.iter(compress));
        group.bench_function("decode", |bencher| bencher.iter(|| spotpack::decompress(&archive)));
    }
}

fn r_peaks(criterion: &mut Criterion) {
    let samples = generate::lead(1, 1, LENGTH).into_iter().map(|sample| sample as f32).collect();
    let lead = Lead::new(samples, generate::RATE as f64);
    let mut group = criterion.benchmark_group("ecg");
    group.throughput(Throughput::Elements(LENGTH as u64));
    group.bench_function("r_peaks", |bencher| bencher.iter(|| lead.r_peaks()));
}

criterion_group!(benches, coders, r_peaks);
criterion_main!(benches);
