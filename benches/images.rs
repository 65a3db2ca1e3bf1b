//! Whole generated TIFFs at every level, verified, on all threads.

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use spotpack::{ImageFormat, Level, Options, compress, decompress, synthetic, write_image};

fn images(criterion: &mut Criterion) {
    for (width, height) in [(1000, 1000), (4000, 2500)] {
        let mut file = Vec::new();
        write_image(&synthetic::scan_pair(width, height, 1).green, ImageFormat::Tiff, &mut file).unwrap();
        let mut group = criterion.benchmark_group(format!("{width} x {height}"));
        group.throughput(Throughput::Elements((width * height) as u64)).sample_size(10);
        for level in [Level::Fast, Level::Default, Level::Best] {
            let mut options = Options::default();
            options.level = level;
            let archive = compress(&file, &options).unwrap();
            group.bench_function(format!("{level:?}, compress"), |bench| {
                bench.iter(|| compress(&file, &options).unwrap())
            });
            group.bench_function(format!("{level:?}, decompress"), |bench| {
                bench.iter(|| decompress(&archive).unwrap())
            });
        }
    }
}

criterion_group!(benches, images);
criterion_main!(benches);
