"""Whole files of any kind, restored byte for byte."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from . import _native
from ._types import DEFAULT_LIMITS, Level, Limits, Options, PathLike, check_threads

SUFFIX = ".spk"


@dataclass(frozen=True)
class Report:
    """What `compress_file` did."""

    archive: Path
    original_bytes: int
    archive_bytes: int
    method: str
    """`"stored"` if nothing was modelled."""
    notes: tuple[str, ...]
    """What the user should know, such as why a part was not modelled."""


def compress_file(
    source: PathLike,
    destination: PathLike | None = None,
    *,
    method: str | None = None,
    level: Level = "default",
    progressive: bool = False,
    verify: bool = True,
    overwrite: bool = False,
    limits: Limits = DEFAULT_LIMITS,
    threads: int | None = None,
) -> Report:
    """Compresses a file, or a folder as one bundle, into `destination`: by default its name plus `.spk`.

    A gzip file stands for its content: `scan.tif.gz` gives `scan.tif.spk`. The archive takes its name
    only once it is whole.
    """
    options = Options(method, level, progressive, verify, limits)
    archive, text = _native.compress_file(
        (source, destination), False, overwrite, options, check_threads(threads)
    )
    report = json.loads(text)
    sizes = report["original_bytes"], report["archive_bytes"]
    return Report(archive, *sizes, report["method"], tuple(report["notes"]))


def decompress_file(
    archive: PathLike,
    destination: PathLike | None = None,
    *,
    member: PathLike | None = None,
    region: str | None = None,
    overwrite: bool = False,
    limits: Limits = DEFAULT_LIMITS,
    threads: int | None = None,
) -> Path:
    """Restores a file to `destination`, by default the archive's name less `.spk`, and returns its path.

    A bundle is unpacked into a folder. `member` picks a file or folder of a bundle, and `region` a part of
    a sequence, such as `"hg19.chr22:100-200"`; either needs a destination.
    """
    if destination is None:
        if member is not None or region is not None:
            raise ValueError("a member or a region needs a destination")
        if Path(archive).suffix.lower() != SUFFIX:
            raise ValueError(f"{archive} does not end in {SUFFIX}; give a destination")
        destination = Path(archive).with_suffix("")
    _native.decompress_file(
        (archive, destination), (member, region), overwrite, limits, check_threads(threads)
    )
    return Path(destination)


def info(archive: PathLike, *, limits: Limits = DEFAULT_LIMITS) -> dict[str, Any]:
    """Describes an archive without decoding it, with the keys of `spotpack info --json`."""
    description: dict[str, Any] = json.loads(_native.info(archive, limits))
    return description


def verify(archive: PathLike, *, limits: Limits = DEFAULT_LIMITS, threads: int | None = None) -> None:
    """Decodes an archive and checks every checksum and hash. Raises `ArchiveError` if one fails."""
    _native.verify(archive, limits, check_threads(threads))
