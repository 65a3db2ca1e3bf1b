"""Writes a generated MAF file of any size, at about the speed of the disk.

One chromosome of 30 species is drawn, and written again and again under new names. It is larger than
a group of blocks, and groups are coded alone, so the repetition does not help the coder.
"""

import argparse
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

SPECIES = 30
CHROMOSOME_COLUMNS = 220_000
SOURCE_SIZE = 250_000_000
GIANT_ROWS, GIANT_COLUMNS = 5, 11_200_000
GAP = ord("-")

Letters = NDArray[np.uint8]


def evolve(rows: int, columns: int, random: np.random.Generator) -> list[Letters]:
    """Rows that descend from one another, with substitutions and runs of gaps."""
    bases = np.frombuffer(b"ACGT", np.uint8)
    family = [bases[random.integers(0, 4, columns, np.uint8)]]
    for number in range(1, rows):
        row = family[number // 2].copy()
        changed = random.integers(0, columns, columns // 12)
        changed = changed[row[changed] != GAP]
        row[changed] = bases[random.integers(0, 4, len(changed))]
        starts = random.integers(0, columns - 16, columns // 150)
        for offset in range(16):
            row[starts[: len(starts) // (offset + 1)] + offset] = GAP
        family.append(row)
    return family


def chromosome(random: np.random.Generator) -> bytes:
    """Blocks of 5 to 120 columns with `s`, `q`, `i` and `e` lines, on the chromosome `chr@@@@`."""
    family = evolve(SPECIES, CHROMOSOME_COLUMNS, random)
    noise = (ord("0") + random.integers(0, 150, CHROMOSOME_COLUMNS + SPECIES * 99).clip(0, 9)).astype(
        np.uint8
    )
    marks = [np.where(row == GAP, row, noise[at * 99 :][: len(row)]) for at, row in enumerate(family)]
    rows, qualities = ([row.tobytes().decode() for row in table] for table in (family, marks))
    starts = random.integers(0, SOURCE_SIZE // 3, SPECIES).tolist()
    lines, left = [], 0
    while left < CHROMOSOME_COLUMNS:
        columns = slice(left, left := left + int(random.integers(5, 121)))
        lines.append(f"a score={random.integers(-9000, 900_000)}.000000\n")
        absent, empties = random.random(SPECIES) < 0.1, []
        for species in range(SPECIES):
            name, text = f"sp{species:02}.chr@@@@", rows[species][columns]
            size = len(text) - text.count("-")
            place = f"{name} {starts[species]:8} {size:3} + {SOURCE_SIZE}"
            starts[species] += size
            if species and absent[species]:
                empties.append(f"e {place} I\n")
                continue
            lines.append(f"s {place} {text}\n")
            if species % 2:
                lines.append(f"q {name:{len(place)}} {qualities[species][columns]}\n")
            if species:
                lines.append(f"i {name} C 0 C 0\n")
        lines += [*empties, "\n"]
    return "".join(lines).encode()


def giant_block(random: np.random.Generator) -> bytes:
    lines = [b"a score=0.000000"]
    for species, row in enumerate(evolve(GIANT_ROWS, GIANT_COLUMNS, random)):
        size = np.count_nonzero(row != GAP)
        lines.append(f"s sp{species:02}.giant 0 {size} + {SOURCE_SIZE} ".encode() + row.tobytes())
    return b"\n".join(lines) + b"\n\n"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("output", type=Path)
    parser.add_argument("megabytes", type=float)
    parser.add_argument("--giant", action="store_true", help="start with a block of 11 million columns")
    arguments = parser.parse_args()
    random, size = np.random.default_rng(1), int(arguments.megabytes * 1e6)
    blocks, number = chromosome(random), 0
    with arguments.output.open("wb") as file:
        file.write(b"##maf version=1 scoring=generated\n")
        if arguments.giant:
            file.write(giant_block(random))
        while (room := size - file.tell()) > 0:
            number += 1
            end = blocks.find(b"\n\n", room)
            file.write(blocks[: end + 2 if end > 0 else None].replace(b"@@@@", b"%04d" % number))


if __name__ == "__main__":
    main()
