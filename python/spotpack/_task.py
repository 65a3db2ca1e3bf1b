"""One file of a tree. The task may run twice, or die at any point, and leaves a whole archive or none."""

import hashlib
import os
import uuid
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from . import _native
from ._files import SUFFIX, info
from ._types import ArchiveError, LimitError, Options

GZIP_SUFFIXES = (".gz", ".gzip", ".bgz", ".bgzf")


@dataclass(frozen=True)
class Entry:
    """A line of the manifest. Paths are relative to the source and to the destination."""

    source: str
    status: Literal["compressed", "skipped", "failed", "ignored"]
    archive: str | None = None
    original_bytes: int = 0
    archive_bytes: int = 0
    original_blake3: str | None = None
    archive_sha256: str | None = None
    method: str | None = None
    note: str | None = None
    """Why it failed or was ignored, or that a gzip file was opened."""


@dataclass(frozen=True)
class Job:
    """What the tasks of one run share."""

    source: Path
    destination: Path
    scratch: Path
    options: Options
    recheck: bool


def compress_one(job: Job, name: Path, may_gunzip: bool) -> Entry:
    """Brings the archive of one file up to date. Nothing is written if it is that already."""
    source = job.source / name
    content = _native.hash_file(source, True) if may_gunzip else None
    digest = content or _native.hash_file(source, False)
    target = Path(f"{name.with_suffix('') if content else name}{SUFFIX}")
    archive = job.destination / target
    done = _holds(job, archive, digest)
    if not done:
        draft = job.scratch / uuid.uuid4().hex
        as_is = name.suffix.lower() in GZIP_SUFFIXES and not content
        _native.compress_file((source, draft), as_is, False, job.options, 1)
        if info(draft, limits=job.options.limits)["blake3"] != digest:
            raise OSError(f"{source}: it changed while it was read; run again once nothing writes to it")
        archive.parent.mkdir(parents=True, exist_ok=True)
        install(draft, archive)
    facts = info(archive, limits=job.options.limits)
    with archive.open("rb") as file:
        sha256 = hashlib.file_digest(file, "sha256").hexdigest()
    return Entry(
        source=name.as_posix(),
        status="skipped" if done else "compressed",
        archive=target.as_posix(),
        original_bytes=facts["original_bytes"],
        archive_bytes=facts["archive_bytes"],
        original_blake3=digest,
        archive_sha256=sha256,
        method=facts["method"],
        note="the archive holds this file's content, without gzip" if content else None,
    )


def _holds(job: Job, archive: Path, digest: str | None) -> bool:
    """Whether an archive is there, is whole, and was made from content with this hash."""
    try:
        facts = info(archive, limits=job.options.limits)
        if not facts["lossless"] or facts["blake3"] != digest:
            return False
        if job.recheck:
            _native.verify(archive, job.options.limits, 1)
    except (FileNotFoundError, ArchiveError, LimitError):
        return False
    return True


def install(draft: Path, target: Path) -> None:
    """Gives a finished file its name, once its bytes are on the disk."""
    with draft.open("r+b") as file:
        os.fsync(file.fileno())
    draft.replace(target)
