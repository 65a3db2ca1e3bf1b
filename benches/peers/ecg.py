"""Sizes, speeds and memory of the ECG coders, beside FLAC and bzip2, on one thread."""

import filecmp
import math
import random
import tempfile
from array import array
from pathlib import Path

from harness import SPOTPACK, Run, parser, publish, run, table

PAGE = "ecg.md"
RECORDS = (100, 101, 102, 103, 104, 105, 200, 201, 202, 203)
RECORD_SAMPLES = 1_300_000
FLAC_RAW = ("--force-raw-format", "--endian=little", "--sign=signed")
RATE = 250
LEADS = 3
# The time, width and height of the P, R, S and T waves of a generated beat.
WAVES = ((0.15, 0.025, 25), (0.3, 0.012, 250), (0.335, 0.012, -55), (0.57, 0.05, 50))


def round_trip(source: Path, folder: Path, *flags: object) -> tuple[int, Run, Run]:
    """The size of an archive that gives its file back, and the runs that made and unpacked it."""
    archive, back = folder / "archive.spk", folder / "back"
    packing = run(SPOTPACK, "compress", source, "-fo", archive, "--no-verify", "--threads", 1, *flags)
    unpacking = run(SPOTPACK, "decompress", archive, "-fo", back, "--threads", 1)
    filecmp.clear_cache()
    if not filecmp.cmp(source, back, shallow=False):
        raise SystemExit(f"{source} did not come back")
    back.unlink()
    return archive.stat().st_size, packing, unpacking


def widen(source: Path, target: Path) -> None:
    """Rewrites WFDB format 212, whose samples here are never negative, as 16-bit samples."""
    packed = source.read_bytes()
    wide = bytearray(len(packed) // 3 * 4)
    wide[0::4], wide[2::4] = packed[0::3], packed[2::3]
    wide[1::4] = packed[1::3].translate(bytes(byte & 15 for byte in range(256)))
    wide[3::4] = packed[1::3].translate(bytes(byte >> 4 for byte in range(256)))
    target.write_bytes(wide)


def flac(wide: Path, folder: Path) -> tuple[int, Run, Run]:
    archive, layout = folder / "archive.flac", ("--channels=2", "--bps=16", "--sample-rate=360")
    bare = ("--no-padding", "--no-seektable")
    packing = run("flac", "-8ep", "-f", "--lax", *bare, *FLAC_RAW, *layout, wide, "-o", archive)
    return archive.stat().st_size, packing, run("flac", "-df", *FLAC_RAW, archive, "-o", folder / "back")


def bzip2(source: Path, folder: Path) -> tuple[int, Run, Run]:
    archive = folder / "archive.bz2"
    packing = run("bzip2", "-9c", source)
    archive.write_bytes(packing.stdout)
    return len(packing.stdout), Run(packing.seconds, packing.peak_mb, b""), run("bzip2", "-t", archive)


def records(corpus: Path, folder: Path, write: bool) -> None:
    results: dict[str, list[tuple[int, Run, Run]]] = {}
    for record in RECORDS:
        source, wide = corpus / "ecg" / "mitdb" / f"{record}.dat", folder / "wide"
        widen(source, wide)
        for name, result in {
            "spotpack": round_trip(source, folder),
            "`--level fast`": round_trip(source, folder, "--level", "fast"),
            "`antidictionary`": round_trip(source, folder, "--method", "antidictionary"),
            "`flac -8ep`": flac(wide, folder),
            "`bzip2 -9`": min(bzip2(source, folder), bzip2(wide, folder), key=lambda found: found[0]),
        }.items():
            results.setdefault(name, []).append(result)

    sizes = [[size for size, _, _ in column] for column in results.values()]
    totals, reference = [sum(column) for column in sizes], sum(size for size, _, _ in results["`flac -8ep`"])
    rows = [[record, *(f"{size:,}" for size in row)] for record, *row in zip(RECORDS, *sizes, strict=True)]
    rows.append(["Total", *(f"{total:,}" for total in totals)])
    rows.append(["Share of FLAC", *(f"{total / reference:.3f}" for total in totals)])
    publish(PAGE, "ecg-sizes", table(["Record", *results], rows), write)

    millions = len(RECORDS) * RECORD_SAMPLES / 1e6
    speeds = [
        [
            name,
            f"{millions / sum(packing.seconds for _, packing, _ in column):.1f}",
            f"{millions / sum(unpacking.seconds for _, _, unpacking in column):.1f}",
        ]
        for name, column in results.items()
    ]
    publish(PAGE, "ecg-speeds", table(["Coder", "Compress", "Decompress"], speeds), write)


def generate(path: Path, hours: int) -> None:
    """Writes three leads by repeating a stretch that is longer than a block of the default coder."""
    chance, stretch, phase = random.Random(1), array("h"), 0.0
    for _ in range(RATE * 900):
        phase = phase + 1 / RATE if phase < 0.8 else -0.06 * chance.random()
        beat = sum(height * math.exp(-(((phase - time) / width) ** 2) / 2) for time, width, height in WAVES)
        stretch.extend(round(beat / lead + chance.gauss(0, 2)) for lead in range(1, LEADS + 1))
    with path.open("wb") as file:
        for _ in range(4 * hours):
            stretch.tofile(file)


def growth(folder: Path, name: str, lengths: tuple[int, ...], write: bool) -> None:
    rows, source = [], folder / "generated"
    for hours in lengths:
        generate(source, hours)
        for method in ("predictive", "antidictionary"):
            _, *runs = round_trip(source, folder, "--raw", "i16le", "--channels", LEADS, "--method", method)
            figures = [figure for one in runs for figure in (f"{one.seconds:.1f}", f"{one.peak_mb:.0f}")]
            rows.append([f"`{method}`", hours, f"{source.stat().st_size / 1e6:.0f}", *figures])
    header = ["Method", "Hours", "Input, MB", "Compress, s", "Peak, MB", "Decompress, s", "Peak, MB"]
    publish(PAGE, name, table(header, rows), write)


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--week", action="store_true", help="run only a generated week (2 GB of disk)")
    options = arguments.parse_args()
    with tempfile.TemporaryDirectory() as name:
        if options.week:
            growth(Path(name), "ecg-week", (7 * 24,), options.write)
        else:
            # Memory comes first: a child's peak is never reported below this process's own.
            growth(Path(name), "ecg-growth", (2, 20), options.write)
            records(options.corpus, Path(name), options.write)


if __name__ == "__main__":
    main()
