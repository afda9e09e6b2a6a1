"""The steerable pyramid of Simoncelli and Freeman, built in the frequency domain.

Its oriented filters are third derivatives, like the paper's sp3 filters, so four of them steer to any angle.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import fft

Floats = NDArray[np.float32]

LEVELS = 3
ORIENTATIONS = np.radians([0, 45, 90, 135])
GAIN = np.sqrt(4 / 5)  # makes the four squared angular responses sum to one


def decompose(image: Floats, angles: NDArray[np.floating] = ORIENTATIONS) -> Iterator[Floats]:
    """For each level from the finest, a stack of oriented bands. Each level is half the size of the last.

    A band at angle θ answers to change along θ, measured from the x axis towards the y axis.
    """
    step = 2**LEVELS
    rows, columns = (step * fft.next_fast_len(side // step + 2, real=True) for side in image.shape)
    spectrum = fft.rfft2(image, (rows, columns))  # the padding keeps opposite edges apart
    radius, cosine, sine = _polar(rows, columns)
    spectrum *= _low_pass(radius)  # L0; the high-pass residual holds only the scanner's noise
    for level in range(LEVELS):
        low = _low_pass(2 ** (level + 1) * radius)
        band = spectrum * (1j * np.float32(GAIN) * np.sqrt(1 - low**2))
        along = (cosine * np.float32(np.cos(angle)) + sine * np.float32(np.sin(angle)) for angle in angles)
        bands = np.stack([fft.irfft2(band * (a * a * a), (rows, columns)) for a in along])
        yield bands[:, : -(-image.shape[0] >> level), : -(-image.shape[1] >> level)]
        rows, columns = rows // 2, columns // 2
        spectrum, radius, cosine, sine = (
            _halve(plane) for plane in (spectrum * low / 4, radius, cosine, sine)
        )


def _polar(rows: int, columns: int) -> tuple[Floats, Floats, Floats]:
    """Each frequency's distance from zero, with 1 at the Nyquist limit, and its direction."""
    down = 2 * fft.fftfreq(rows).astype(np.float32)[:, None]
    across = 2 * fft.rfftfreq(columns).astype(np.float32)
    radius = np.maximum(np.hypot(across, down), np.float32(1e-9))
    return radius, across / radius, down / radius


def _low_pass(radius: Floats) -> Floats:
    """A raised cosine that falls from 1 to 0 over the octave below radius 1."""
    return np.cos(np.float32(np.pi / 2) * np.clip(np.log2(2 * radius), 0, 1))


def _halve(plane: NDArray[Any]) -> NDArray[Any]:
    """Subsampling by two, as the frequencies that are left after low-pass filtering."""
    rows, columns = len(plane) // 4, (plane.shape[1] - 1) // 2 + 1
    return np.vstack([plane[:rows, :columns], plane[-rows:, :columns]])
