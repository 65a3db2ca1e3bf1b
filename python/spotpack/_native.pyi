from pathlib import Path
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._types import Limits, Options, PathLike, View

_Samples: TypeAlias = tuple[NDArray[np.uint16], int, bool]
_Decoded: TypeAlias = tuple[bytearray, tuple[int, int, int], int, bool, int]

VERSION: str

def encode(samples: _Samples, options: Options, threads: int | None) -> bytes: ...
def decode(archive: bytes, view: View, threads: int | None) -> _Decoded: ...
def truncate(archive: bytes, view: View) -> bytes: ...
def imread(path: PathLike, view: View, threads: int | None) -> _Decoded: ...
def compare(
    sources: tuple[PathLike | _Samples, PathLike | _Samples],
    page: int,
    spots: PathLike | list[list[float]] | None,
    pixel_size: float | None,
) -> tuple[float, int, float, float | None, int]: ...
def compress_file(
    paths: tuple[PathLike, PathLike | None],
    as_is: bool,
    overwrite: bool,
    options: Options,
    threads: int | None,
) -> tuple[Path, str]: ...
def decompress_file(
    paths: tuple[PathLike, PathLike],
    part: tuple[PathLike | None, str | None],
    overwrite: bool,
    limits: Limits,
    threads: int | None,
) -> None: ...
def info(path: PathLike, limits: Limits) -> str: ...
def verify(path: PathLike, limits: Limits, threads: int | None) -> None: ...
def hash_file(path: PathLike, gunzip: bool) -> str | None: ...
