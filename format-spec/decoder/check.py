"""Decodes the golden archives that this decoder supports, at every truncation point, against the manifest."""

import argparse
import json
from pathlib import Path
from typing import Any

from blake3 import blake3
from decode import restore
from fields import Unsupported, require
from wavefront import Tile

from container import METHODS, Archive

GOLDEN = Path(__file__).resolve().parents[2] / "tests" / "golden"
MOST_SAMPLES = 20_000


def samples(planes: list[Tile]) -> list[int]:
    return [sample for plane in planes for row in plane.rows for sample in row]


def check(archive: Archive, expected: dict[str, Any]) -> str:
    """Says what was checked."""
    found, last = [], samples(archive.decode(archive.points[-1]))
    for point in archive.points:
        picture = samples(archive.decode(point))
        found.append([point.prefix, blake3(b"".join(s.to_bytes(2, "little") for s in picture)).hexdigest()])
        error = max(abs(near - exact) for near, exact in zip(picture, last, strict=True))
        require(
            error <= point.error + archive.points[-1].error, f"the bound at {point.prefix} bytes is false"
        )
    require(found == expected["points"], "the truncation points differ from the manifest")
    checked = f"{len(found)} truncation points"
    if "file" not in expected:
        return checked
    try:
        require(
            blake3(restore(archive)).hexdigest() == expected["file"], "the file differs from the manifest"
        )
    except Unsupported as gap:
        require("Deflate" in str(gap), str(gap))
        return f"{checked}, but not the file: {gap}"
    return f"{checked} and the file"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--all", action="store_true", help=f"also archives of over {MOST_SAMPLES} samples")
    arguments = parser.parse_args()
    methods, others = set(), 0
    for name, expected in json.loads((GOLDEN / "manifest.json").read_text()).items():
        try:
            archive = Archive((GOLDEN / "archives" / f"{name}.spk").read_bytes())
        except Unsupported:
            others += 1
            continue
        print(name, end=": ", flush=True)
        if not arguments.all and sum(p.page.width * p.page.height for p in archive.planes) > MOST_SAMPLES:
            print("needs --all")
            continue
        print(check(archive, expected))
        methods |= {type(plane.method) for plane in archive.planes}
    require(len(methods) == len(METHODS), "a method of this decoder met no golden archive")
    print(f"All agree. {others} archives are of other methods or variants.")


if __name__ == "__main__":
    main()
