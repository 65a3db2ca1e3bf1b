"""Times the bitplane and tree methods beside JPEG XL effort 7, for docs/thesis-methods.md.

Needs a release build, and: pip install imagecodecs numpy tifffile
"""

import tempfile
import timeit
from pathlib import Path

import imagecodecs
import numpy as np
import tifffile
from harness import SPOTPACK, Run, parser, publish, run, table

PAGE = "thesis-methods.md"
METHODS = ["bitplane", "greedy", "segmented", "hc", "sbr", "sbc", "sbc-mix", "btd"]


def round_trip(image: Path, method: str, folder: Path) -> tuple[Run, Run]:
    """Compresses with verification, then decompresses, on one thread."""
    archive, flags = folder / "image.spk", ["--threads", 1, "--force"]
    return (
        run(SPOTPACK, "compress", image, "--method", method, "-o", archive, *flags),
        run(SPOTPACK, "decompress", archive, "-o", folder / "image.out", *flags),
    )


def cells(encode: Run, decode: Run) -> list[str]:
    return [
        f"{encode.seconds:.2f}",
        f"{decode.seconds:.2f}",
        f"{encode.peak_mb:.0f}",
        f"{decode.peak_mb:.0f}",
    ]


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--large", action="store_true", help="also time an image ten times as large")
    options = arguments.parse_args()
    image = options.corpus / "arrays" / "apoa1_1230c1_green.tif"
    samples = tifffile.imread(image)
    header = ["Method", "Compress, s", "Decompress, s", "Compress, MB", "Decompress, MB"]

    def jpeg_xl() -> None:
        imagecodecs.jpegxl_encode(samples, lossless=True, effort=7, numthreads=1)

    with tempfile.TemporaryDirectory() as name:
        folder, peer = Path(name), min(timeit.repeat(jpeg_xl, number=1, repeat=3))
        runs = {f"`{method}`": round_trip(image, method, folder) for method in METHODS}
        rows = [[method, *cells(*pair), f"{pair[0].seconds / peer:.1f}"] for method, pair in runs.items()]
        rows.append(["JPEG XL effort 7, samples only", f"{peer:.2f}", "", "", "", "1.0"])
        publish(PAGE, "usual", table([*header, "Compress time over JPEG XL's"], rows), options.write)
        if options.large:
            large = folder / "large.tif"
            tifffile.imwrite(large, np.tile(samples, (2, 5)))
            rows = [[f"`{method}`", *cells(*round_trip(large, method, folder))] for method in METHODS]
            publish(PAGE, "large", table(header, rows), options.write)


if __name__ == "__main__":
    main()
