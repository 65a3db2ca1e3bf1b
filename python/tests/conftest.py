"""Generated scans; no real data is in them."""

import numpy as np
import pytest


def make_scan(height=120, width=160, seed=1):
    """A grid of round spots, 20 pixels apart, with shot noise."""
    random = np.random.default_rng(seed)
    y, x = np.mgrid[:height, :width]
    brightness = random.uniform(2000, 30000, (height // 20 + 1, width // 20 + 1))[y // 20, x // 20]
    inside = np.hypot(y % 20 - 10, x % 20 - 10) < 5
    return random.poisson(300 + inside * brightness).astype(np.uint16)


def make_pgm(scan):
    return b"P5\n%d %d\n65535\n" % scan.shape[::-1] + scan.astype(">u2").tobytes()


@pytest.fixture
def scan():
    return make_scan()
