"""Sizes, speeds and memory of the DNA coders, beside gzip and xz."""

import filecmp
import gzip
import random
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from harness import SPOTPACK, Run, parser, publish, run, table

CODERS = {
    "fast": "--level=fast",
    "default": "--level=default",
    "best": "--level=best",
    "fcm": "--method=fcm",
    "xafcm": "--method=xafcm",
}
PEERS = {"gzip -9": ("gzip", "-9"), "xz -9e": ("xz", "-9e", "-T1")}
TIMED = "ecoli_k12"
USUAL_BASES = 500_000
HUGE_BYTES = 2_000_000_000
LETTERS = bytes(b"ACGT"[byte % 4] for byte in range(256))


def genomes(bases: int) -> Iterator[bytes]:
    """Endless FASTA records: a random genome, and descendants that each differ in one base of 1000."""
    chance = random.Random(1)
    genome = bytearray(chance.randbytes(bases).translate(LETTERS))
    for number in range(sys.maxsize):
        lines = (genome[start : start + 60] for start in range(0, bases, 60))
        yield b">genome%d\n%b\n" % (number, b"\n".join(lines))
        for _ in range(bases // 1000):
            genome[chance.randrange(bases)] = chance.choice(b"ACGT")


def generate(path: Path, bases: int, length: int) -> None:
    """Writes related genomes until the file has at least `length` bytes."""
    with path.open("wb") as file:
        for record in genomes(bases):
            file.write(record)
            if file.tell() >= length:
                return


def compress(file: Path, *flags: str) -> tuple[Run, int]:
    archive = file.with_suffix(".spk")
    return run(SPOTPACK, "compress", file, "-o", archive, "--force", *flags), archive.stat().st_size


def decompress(file: Path, threads: int) -> Run:
    back = file.with_suffix(".back")
    done = run(SPOTPACK, "decompress", file.with_suffix(".spk"), "-o", back, f"--threads={threads}")
    if not filecmp.cmp(file, back, shallow=False):
        raise SystemExit(f"{file.name} did not come back")
    back.unlink()
    return done


def measure_corpus(files: list[Path], write: bool) -> None:
    sizes, speeds = [], []
    for file in files:
        length = file.stat().st_size
        row = [length]
        for name, command in PEERS.items():
            packing = run(*command, "-c", file)
            row.append(len(packing.stdout))
            if file.stem == TIMED:
                file.with_suffix(".peer").write_bytes(packing.stdout)
                unpacking = run(command[0], "-dc", file.with_suffix(".peer"))
                speeds.append([name, rate(length, packing), "", rate(length, unpacking)])
        for name, flag in CODERS.items():
            packing, size = compress(file, flag, "--threads=1", "--no-verify")
            row.append(size)
            if file.stem == TIMED:
                runs = [packing, compress(file, flag, "--threads=1")[0], decompress(file, 1)]
                speeds.append([name, *(rate(length, done) for done in runs)])
        sizes.append([file.stem, *(f"{size:,}" for size in row)])
    publish("dna.md", "dna-sizes", table(["File", "Plain", *PEERS, *CODERS], sizes), write)
    publish("dna.md", "dna-speeds", table(["Coder", "Encode", "Encode and verify", "Decode"], speeds), write)


def rate(length: int, done: Run) -> str:
    return f"{length / done.seconds / 1e6:.1f}"


def measure_scaling(file: Path, bases: int, length: int, coders: list[str], *flags: str) -> list[list[str]]:
    generate(file, bases, length)
    rows = []
    for name in coders:
        packing, size = compress(file, CODERS[name], "--threads=2", *flags)
        costs = [(f"{done.seconds:.2f}", f"{done.peak_mb:.0f}") for done in (packing, decompress(file, 2))]
        rows.append([name, f"{file.stat().st_size:,}", f"{size:,}", *costs[0], *costs[1]])
    return rows


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--huge", action="store_true", help="only code a generated file of 2 GB")
    arguments = options.parse_args()
    header = ["Coder", "Bytes", "Archive", "Encode, s", "MB", "Decode, s", "MB"]
    with tempfile.TemporaryDirectory() as temporary:
        generated = Path(temporary) / "generated.fa"
        if arguments.huge:
            rows = measure_scaling(generated, 10 * USUAL_BASES, HUGE_BYTES, ["fast", "default"])
            publish("dna.md", "dna-huge", table(header, rows), arguments.write)
            return
        files = []
        for source in sorted((arguments.corpus / "dna").iterdir()):
            content = source.read_bytes()
            files.append(Path(temporary) / f"{source.name.split('.')[0]}.fa")
            files[-1].write_bytes(gzip.decompress(content) if source.suffix == ".gz" else content)
        measure_corpus(files, arguments.write)
        rows = []
        for bases in (USUAL_BASES, 10 * USUAL_BASES):
            rows += measure_scaling(generated, bases, bases, list(CODERS), "--no-verify")
        rows.sort(key=lambda row: list(CODERS).index(row[0]))
        publish("dna.md", "dna-scaling", table(header, rows), arguments.write)


if __name__ == "__main__":
    main()
