"""Phase-only correlation of square blocks, after Numa, Aoki and Kondo.

A shift (x, y) says that what the first block shows at p, the second shows at p + shift.
"""

import functools

import numpy as np

from refmodel.arrays import Array, Floats, Ints

PEAK_VARIANCE = 0.5  # in pixels squared: the Gaussian weight on the spectrum widens the peak to this
FIT_REACH = 2  # the model is fitted to the 5 x 5 values around the highest
FIT_ROUNDS = 4
_TABLE = np.linspace(-FIT_REACH - 1, FIT_REACH + 1, 6001)


def _frequency_weights(side: int) -> Floats:
    frequency = np.fft.fftfreq(side)
    # An even side's highest frequency has no direction, so its phase says nothing of a shift.
    return np.where(frequency == -0.5, 0.0, np.exp(-2 * np.pi**2 * PEAK_VARIANCE * frequency**2))


@functools.cache
def _peak_model(side: int) -> tuple[Floats, Floats]:
    """The height and slope, over `_TABLE`, of the peak that identical blocks give along one axis."""
    weights = _frequency_weights(side)
    height = np.cos(2 * np.pi * np.outer(_TABLE, np.fft.fftfreq(side))) @ weights / weights.sum()
    return height, np.gradient(height, _TABLE)


def _hanning(side: int, offsets: Floats) -> Array:
    """A window for each offset, centred that far from the block's middle."""
    place = (np.arange(side) - (side - 1) / 2 - offsets[:, None]) / (side + 1) * 2
    return np.where(abs(place) < 1, (1 + np.cos(np.pi * place)) / 2, 0).astype(np.float32)


def phase_spectra(blocks: Array, offsets: Floats | None = None) -> Array:
    """The phase of each windowed block's spectrum, as a unit complex number; zero where the bin is empty."""
    side = blocks.shape[-1]
    offsets = np.zeros((1, 2)) if offsets is None else offsets
    window = _hanning(side, offsets[:, 1])[:, :, None] * _hanning(side, offsets[:, 0])[:, None, :]
    # Left in, the mean would show the window itself, which does not move with the picture.
    centred = blocks.astype(np.float32) - blocks[:, :1, :1].astype(np.float32)
    centred -= (centred * window).sum((1, 2), keepdims=True) / window.sum((1, 2), keepdims=True)
    spectra = np.fft.rfft2(centred * window)
    phases: Array = spectra * (1 / np.maximum(abs(spectra), np.float32(1e-20)))
    phases[:, 0, 0] = 1
    return phases


def correlate(first: Array, second: Array) -> Array:
    """The correlation of two sets of phase spectra, scaled so that identical blocks peak at 1."""
    side = first.shape[-2]
    weights = _frequency_weights(side)
    weights *= side / weights.sum()
    grid = np.outer(weights, weights[: side // 2 + 1]).astype(np.float32)
    return np.fft.irfft2(second * first.conj() * grid, (side, side))


def highest(surfaces: Array) -> Ints:
    """The whole-pixel shift at which each correlation peaks."""
    count, side, _ = surfaces.shape
    y, x = np.divmod(surfaces.reshape(count, -1).argmax(1), side)
    shifts: Ints = (np.stack([x, y], 1) + side // 2) % side - side // 2
    return shifts


def fit_peaks(surfaces: Array) -> tuple[Floats, Floats]:
    """Each correlation's sub-pixel shift and peak height, by Gauss-Newton on the peak model."""
    count, side, _ = surfaces.shape
    whole, taps = highest(surfaces), np.arange(-FIT_REACH, FIT_REACH + 1)
    near = (whole[:, :, None] + taps) % side
    values = surfaces[np.arange(count)[:, None, None], near[:, 1, :, None], near[:, 0, None, :]].astype(float)
    fraction, height = np.zeros((count, 2)), values[:, FIT_REACH, FIT_REACH]
    for _ in range(FIT_ROUNDS):
        level, slope = (np.interp(taps - fraction[:, :, None], _TABLE, curve) for curve in _peak_model(side))
        shape = level[:, 1, :, None] * level[:, 0, None, :]
        height = (values * shape).sum((1, 2)) / (shape**2).sum((1, 2))
        error = values / np.maximum(height, 1e-6)[:, None, None] - shape
        # The peak is symmetric, so the normal equations are as good as diagonal.
        along = level[:, 1, :, None] * slope[:, 0, None, :], slope[:, 1, :, None] * level[:, 0, None, :]
        step = np.stack([(error * term).sum((1, 2)) / (term**2).sum((1, 2)) for term in along], 1)
        fraction = np.clip(fraction - step, -1, 1)
    return whole + fraction, np.clip(height, 0, 1)


def measure_shifts(first: Array, second: Array, alignments: int = 0) -> tuple[Floats, Floats]:
    """The shift and peak height of each pair of blocks.

    Each alignment moves the two windows half the shift apart, so that they frame the same content.
    """
    shifts, heights = fit_peaks(correlate(phase_spectra(first), phase_spectra(second)))
    for _ in range(alignments):
        half = np.clip(shifts, -2, 2) / 2
        shifts, heights = fit_peaks(correlate(phase_spectra(first, -half), phase_spectra(second, half)))
    return shifts, heights
