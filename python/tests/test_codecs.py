import subprocess
import sys

import numcodecs
import numpy as np
import pytest
import spotpack
import zarr
from conftest import make_scan
from numpy.testing import assert_array_equal
from spotpack.numcodecs import Spotpack
from spotpack.zarr import SpotpackCodec

CODECS = {
    3: {"zarr_format": 3, "serializer": SpotpackCodec(), "compressors": None},
    2: {"zarr_format": 2, "compressors": Spotpack()},
}


@pytest.mark.parametrize("dtype", ["u1", "i1", "<u2", ">u2", ">i2"])
@pytest.mark.parametrize("shape", [(), (0,), (60,), (6, 10), (4, 5, 3), (2, 1, 3, 10)])
@pytest.mark.parametrize("order", "CF")
def test_numcodecs_gives_back_the_bytes(dtype, shape, order):
    codec = numcodecs.get_codec({"id": "spotpack"})
    array = np.array(np.random.default_rng(1).integers(-300, 300, shape), order=order).astype(dtype)
    encoded = codec.encode(array)
    assert codec.decode(encoded).tobytes() == array.tobytes("A")
    out = np.empty_like(array)
    codec.decode(encoded, out=out)
    assert_array_equal(out, array)


def test_numcodecs_takes_bytes_and_keeps_its_configuration():
    codec = numcodecs.get_codec(Spotpack("fast").get_config())
    assert codec.level == "fast"
    assert codec.decode(codec.encode(b"some bytes")).tobytes() == b"some bytes"
    with pytest.raises(TypeError, match="float64"):
        codec.encode(np.zeros(4))


@pytest.mark.parametrize(
    "version, dtype, more",
    [
        (3, "u2", {}),
        (3, ">i2", {}),
        (3, "u2", {"shards": (2, 100, 128)}),
        (3, "u1", {"config": {"order": "F"}}),
        (2, "u2", {}),
        (2, ">u2", {"order": "F"}),
    ],
)
def test_a_zarr_array_is_stored_and_changed(scan, tmp_path, version, dtype, more):
    data = (np.stack([scan, scan[::-1], scan // 2]) >> (7 if dtype == "u1" else 0)).astype(dtype)
    array = zarr.create_array(
        tmp_path, shape=data.shape, dtype=dtype, chunks=(2, 50, 64), **CODECS[version], **more
    )
    array[:] = data
    array[1, 40:60, 5] = data[1, 40:60, 5] = 7
    assert_array_equal(zarr.open_array(tmp_path)[:], data)
    assert sum(path.stat().st_size for path in tmp_path.rglob("*") if path.is_file()) < data.nbytes


@pytest.mark.parametrize("version", [2, 3])
def test_a_reader_finds_the_codec_without_importing_it(scan, tmp_path, version):
    zarr.create_array(tmp_path / "z", data=scan, chunks=(64, 64), **CODECS[version])
    script = "import zarr; print(zarr.open_array('z')[:].sum())"
    assert int(subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path)) == scan.sum()


def test_zarr_refuses_a_wrong_type_at_once(tmp_path):
    with pytest.raises(TypeError, match="float32"):
        zarr.create_array(tmp_path, shape=(9, 9), dtype="f4", **CODECS[3])


def test_a_cut_or_foreign_chunk_is_an_error(scan, tmp_path):
    array = zarr.create_array(tmp_path, data=scan, chunks=scan.shape, **CODECS[3])
    chunk, progressive = tmp_path / "c" / "0" / "0", spotpack.encode(scan, method="bitplane")
    assert_array_equal(spotpack.imread(chunk), scan)
    for data in progressive[:-900], spotpack.encode(scan[:9]), spotpack.encode(scan.astype("i2")):
        chunk.write_bytes(data)
        with pytest.raises(ValueError):
            array[:]


def test_only_a_large_chunk_gets_a_fit(scan, monkeypatch):
    small = make_scan(512, 512)
    assert Spotpack().encode(small) == spotpack.encode(small, level="fast")
    fitted = spotpack.encode(scan)
    assert Spotpack("default").encode(scan) == fitted
    monkeypatch.setattr("spotpack._chunks.SMALL_CHUNK", scan.size)
    assert Spotpack().encode(scan) == fitted
