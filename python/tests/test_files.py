import gzip

import pytest
import spotpack
from conftest import make_pgm
from numpy.testing import assert_array_equal


def test_a_file_comes_back_and_reads_as_an_image(scan, tmp_path):
    path = tmp_path / "scän.pgm"
    path.write_bytes(make_pgm(scan))
    assert_array_equal(spotpack.imread(path), scan, strict=True)
    report = spotpack.compress_file(str(path), method="bitplane")
    assert report.archive == tmp_path / "scän.pgm.spk"
    assert (report.original_bytes, report.archive_bytes) == (
        path.stat().st_size,
        report.archive.stat().st_size,
    )
    assert spotpack.info(report.archive)["pages"][0]["width"] == 160
    assert_array_equal(spotpack.imread(report.archive, region=(1, 2, 30, 40)), scan[2:42, 1:31])
    assert 0 < spotpack.compare(scan, spotpack.imread(report.archive, max_error=40)).mae <= 40
    path.unlink()
    assert spotpack.decompress_file(report.archive).read_bytes() == make_pgm(scan)


def test_a_gzip_file_stands_for_its_content(tmp_path):
    first, second = (f"a score=0\ns hg.chr1 {start} 4 + 99 ACGT\n\n" for start in (10, 50))
    (tmp_path / "x.maf.gz").write_bytes(gzip.compress(f"##maf\n{first}{second}".encode()))
    report = spotpack.compress_file(tmp_path / "x.maf.gz")
    assert (report.archive.name, report.method) == ("x.maf.spk", "maf")
    assert "gzip" in report.notes[0]
    part = spotpack.decompress_file(report.archive, tmp_path / "part.maf", region="hg.chr1:40-60")
    assert part.read_text() == f"##maf\n{second}"


def test_failures_name_the_file_and_lose_nothing(tmp_path):
    path = tmp_path / "notes.txt"
    with pytest.raises(FileNotFoundError, match="notes.txt"):
        spotpack.compress_file(path)
    path.write_text("one " * 100)
    archive = spotpack.compress_file(path).archive
    for call, name in (spotpack.compress_file, path), (spotpack.decompress_file, archive):
        with pytest.raises(FileExistsError, match="overwrite=True"):
            call(name)
    with pytest.raises(ValueError, match="replace an input"):
        spotpack.compress_file(path, path, overwrite=True)
    with pytest.raises(ValueError, match="does not end in .spk"):
        spotpack.decompress_file(path)
    archive.write_bytes(archive.read_bytes()[:-3])
    with pytest.raises(spotpack.ArchiveError, match="notes.txt.spk"):
        spotpack.decompress_file(archive, overwrite=True)
    with pytest.raises(spotpack.ArchiveError):
        spotpack.verify(archive)
    assert path.read_text() == "one " * 100
    assert len(list(tmp_path.iterdir())) == 2


def test_a_folder_is_one_bundle(scan, tmp_path):
    (tmp_path / "study" / "day").mkdir(parents=True)
    (tmp_path / "study" / "day" / "scan.pgm").write_bytes(make_pgm(scan))
    archive = spotpack.compress_file(tmp_path / "study", level="fast").archive
    assert archive == tmp_path / "study.spk"
    [unpacked] = spotpack.decompress_file(archive, tmp_path / "all").rglob("scan.pgm")
    member = spotpack.decompress_file(
        archive, tmp_path / "one", member=unpacked.relative_to(tmp_path / "all")
    )
    assert unpacked.read_bytes() == member.read_bytes() == make_pgm(scan)
