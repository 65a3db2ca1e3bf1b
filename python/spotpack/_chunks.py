"""Chunks of any shape as images, for the Zarr and numcodecs codecs."""

from typing import Any

from numpy.typing import NDArray

from ._arrays import Array, Bytes, decode, encode
from ._types import Level, Limits

SMALL_CHUNK = 1 << 19
"""Below this many samples, a model fitted to the chunk costs more time than it is worth."""

MOST_CHANNELS = 4
"""A last axis no longer than this holds channels, not columns."""


def encode_chunk(chunk: NDArray[Any], level: Level | None) -> bytes:
    """Codes a chunk as one image, with its slices one below another."""
    shape = [length for length in chunk.shape if length != 1] or [1]
    kept = 2 if len(shape) > 2 and shape[-1] <= MOST_CHANNELS else 1
    if level is None:
        level = "fast" if chunk.size < SMALL_CHUNK else "default"
    return encode(chunk.reshape(-1, *shape[-kept:]), level=level)


def decode_chunk(data: Bytes, samples: int | None) -> Array:
    """The exact samples of a chunk in C order, of which there may be no more than `samples`."""
    return decode(data, max_error=0, limits=Limits(pixels=samples)).reshape(-1)
