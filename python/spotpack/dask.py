"""Compresses a folder tree on a Dask cluster whose workers share its file system."""

import json
import os
import shutil
import uuid
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ._task import GZIP_SUFFIXES, Entry, Job, compress_one, install
from ._types import DEFAULT_LIMITS, Level, Limits, Options, PathLike

if TYPE_CHECKING:
    from distributed import Client

__all__ = ["Entry", "Manifest", "TreeError", "compress_tree"]

MANIFEST = "manifest.jsonl"
SCRATCH = ".spotpack-scratch"
MOST_IN_FLIGHT = 20_000
"""How many tasks the scheduler holds at once, however many files there are."""


@dataclass(frozen=True)
class Manifest:
    """What became of each file of a tree, in order of name."""

    path: Path
    entries: tuple[Entry, ...]

    def count(self, status: str) -> int:
        """How many entries have this status."""
        return sum(entry.status == status for entry in self.entries)

    def __repr__(self) -> str:
        counts = (
            f"{self.count(status)} {status}" for status in ("compressed", "skipped", "failed", "ignored")
        )
        return f"<Manifest {self.path}: {', '.join(counts)}>"


class TreeError(RuntimeError):
    """Some files failed. The others are done, and `manifest` lists them all."""

    def __init__(self, manifest: Manifest) -> None:
        super().__init__(manifest)
        self.manifest = manifest

    def __str__(self) -> str:
        failed = [entry for entry in self.manifest.entries if entry.status == "failed"]
        return (
            f"{len(failed)} failed (see {self.manifest.path}); first {failed[0].source!r}: {failed[0].note}"
        )


def compress_tree(
    source: PathLike,
    destination: PathLike,
    client: "Client",
    *,
    method: str | None = None,
    level: Level = "default",
    progressive: bool = False,
    verify: bool = True,
    recheck: bool = False,
    limits: Limits = DEFAULT_LIMITS,
) -> Manifest:
    """Gives each file under `source` an archive at the same place under `destination`.

    A file whose archive is there and records the same hash is skipped, so a rerun carries on; with
    `recheck`, that archive must pass `verify` too. Any other archive is replaced. The manifest is
    written to `manifest.jsonl` in `destination`. If any file fails, `TreeError` is raised at the end.
    """
    source, destination = Path(source).resolve(strict=True), Path(destination).resolve()
    if not source.is_dir():
        raise NotADirectoryError(f"{source} is not a folder; use compress_file for one file")
    if source.is_relative_to(destination):
        raise ValueError(f"the destination {destination} must not be the source or hold it")
    options = Options(method, level, progressive, verify, limits)
    job = Job(source, destination, destination / SCRATCH, options, recheck)
    job.scratch.mkdir(parents=True, exist_ok=True)
    try:
        passed_over: list[Entry] = []
        entries = [*_run(job, _walk(job, passed_over), client), *passed_over]
        manifest = Manifest(destination / MANIFEST, tuple(sorted(entries, key=lambda entry: entry.source)))
        draft = job.scratch / uuid.uuid4().hex
        with draft.open("w", encoding="ascii") as file:
            file.writelines(json.dumps(asdict(entry)) + "\n" for entry in manifest.entries)
        install(draft, manifest.path)
    finally:
        shutil.rmtree(job.scratch, ignore_errors=True)
    if manifest.count("failed"):
        raise TreeError(manifest)
    return manifest


def _walk(job: Job, passed_over: list[Entry]) -> Iterator[tuple[Path, bool]]:
    """Each file, and whether it may stand for its content: it is named as gzip, and the bare name is free."""

    def unlisted(error: OSError) -> None:
        name = Path(error.filename).relative_to(job.source).as_posix()
        passed_over.append(Entry(name, "failed", note=str(error)))

    for top, folders, files in os.walk(job.source, onerror=unlisted):
        folders[:] = sorted(name for name in folders if Path(top, name) != job.destination)
        links = [name for name in folders if Path(top, name).is_symlink()]
        taken = set(files)
        for path in (Path(top, name) for name in sorted(files) + links):
            name = path.relative_to(job.source)
            if os.path.exists(path) and not os.path.isfile(path):
                passed_over.append(Entry(name.as_posix(), "ignored", note="neither a file nor a link to one"))
                continue
            may_gunzip = name.suffix.lower() in GZIP_SUFFIXES and name.stem not in taken
            if may_gunzip:
                taken.add(name.stem)
            yield name, may_gunzip


def _run(job: Job, files: Iterator[tuple[Path, bool]], client: Any) -> Iterator[Entry]:
    """Runs a task for each file. Dask runs again those that a dying worker takes with it."""
    from distributed import as_completed

    running: dict[Any, Path] = {}
    finished = as_completed(loop=client.loop)  # type: ignore[no-untyped-call]
    try:
        while True:
            for name, may_gunzip in islice(files, MOST_IN_FLIGHT - len(running)):
                future = client.submit(compress_one, job, name, may_gunzip, pure=False)
                running[future] = name
                finished.add(future)  # type: ignore[no-untyped-call]
            if not running:
                return
            future = next(finished)
            name = running.pop(future)
            try:
                entry = future.result()
            except Exception as error:  # noqa: BLE001 (no failure of one file may stop the rest)
                entry = Entry(name.as_posix(), "failed", note=str(error) or type(error).__name__)
            yield entry
    finally:
        for future in running:
            future.release()
