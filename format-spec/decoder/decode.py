"""A slow, plain decoder of image archives, written from the specification: decode.py ARCHIVE OUTPUT."""

import argparse
import sys
from pathlib import Path

from blake3 import blake3
from envelope import restore_files
from fields import Digest, Refused, require
from wavefront import Tile

from container import Archive, Page


def bare_samples(page: Page, plane: Tile) -> bytes:
    size, bias = 1 if page.bits <= 8 else 2, 1 << (page.bits - 1) if page.signed else 0
    return b"".join(
        (v - bias).to_bytes(size, "little", signed=page.signed) for row in plane.rows for v in row
    )


def restore(archive: Archive) -> bytes:
    """The original file, checked against its digest."""
    require(archive.points[-1].error == 0, "the archive is truncated, so it gives only pictures")
    planes = archive.decode(archive.points[-1])
    if archive.envelope:
        file = restore_files(archive.envelope, planes)
    else:
        file = b"".join(map(bare_samples, (plane.page for plane in archive.planes), planes))
    require(Digest(len(file), blake3(file).digest()) == archive.original, "the file differs from its digest")
    return file


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("archive", type=Path)
    parser.add_argument("output", type=Path, help="must not exist")
    arguments = parser.parse_args()
    try:
        file = restore(Archive(arguments.archive.read_bytes()))
        with arguments.output.open("xb") as output:
            output.write(file)
    except (Refused, OSError) as error:
        sys.exit(f"{arguments.archive}: {error}")


if __name__ == "__main__":
    main()
