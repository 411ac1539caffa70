"""The grid of slopes and offsets that Algorithm 2 searches, and a fast way to search it.

As a function of one element's phase, ``z = exp(j psi)``, a user's rate in nats is::

    ln(1 + |h(z)|**2) = constant + ln|1 - root z|**2 - ln|1 - echo z|**2
                      = constant + 2 Re sum over m >= 1 of (echo**m - root**m) z**m / m

On the grid, ``z**m`` is a factor for the slope times a factor for the offset, so two small matrix
products score every point. The error of the shortened series has a known bound. Only the points
within that bound of the top can be the best, and the exact formula decides among them.
"""

import math

import numpy as np
from numpy.typing import NDArray

from mtp_helpers.basics.checks import Floats
from mtp_helpers.basics.loads import LinearPhases
from mtp_helpers.basics.scenario import Scenario
from mtp_helpers.design.inverse import Response
from mtp_helpers.physics.ideal import ideal_phases

Indices = NDArray[np.intp]

MARGIN = math.pi  # rad over the band: how much further than the steepest ideal phase one may fall
MIN_GAIN = 1e-12  # a move must raise the capacity by this fraction, which rounding cannot
MAX_HARMONICS = 48
SERIES_ERROR = 1e-4  # sought, relative to the first harmonic; it sets the speed, not the result


class Grid:
    """The lines ``slope (f - f0) + offset`` that an element may take."""

    def __init__(self, scenario: Scenario, start: LinearPhases, slopes: int, offsets: int) -> None:
        steepest = min(start.slope.min(), ideal_phases(scenario).slope.min())
        self.slopes = np.linspace(0, steepest - MARGIN / scenario.bandwidth, slopes)
        self.offsets = np.linspace(0, 2 * np.pi, offsets, endpoint=False)
        detuning = scenario.user_frequencies - scenario.f0
        self.slope_factors = np.exp(1j * np.outer(self.slopes, detuning))  # (slopes, K)
        self.offset_factors = np.exp(1j * self.offsets)

        # Slopes that differ by a whole turn between neighbouring users look alike to them all.
        # Each element stays within a quarter of a turn of its start, or takes the nearest slope.
        reach = (np.pi / 2) * (scenario.users - 1) / scenario.bandwidth
        distance = np.abs(self.slopes - start.slope[:, None])
        allowed = distance <= np.maximum(reach, distance.min(axis=1, keepdims=True))
        self.windows = [slice(row.argmax(), row.argmax() + row.sum()) for row in allowed]


class SeriesSearch:
    """Finds the best point of a grid, by way of the Fourier series of the rates."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        m = np.arange(1, MAX_HARMONICS + 1)
        # Single precision is twice as fast, and its rounding is counted in the error bound.
        factors = np.broadcast_to(grid.slope_factors, (len(m), *grid.slope_factors.shape))
        self.by_slope = factors.cumprod(axis=0).astype(np.complex64)  # (harmonics, slopes, K)
        by_offset = (2 / m * np.exp(-1j * np.outer(grid.offsets, m))).astype(np.complex64)
        self.by_offset = by_offset.view(np.float32).T.copy()  # rows: cos, -sin, cos, -sin, ...

    def best(self, n: int, response: Response) -> tuple[int, int] | None:
        """The indices of element n's best slope and offset, or None if it is best as it is."""
        matched, through, echo, now = response
        rows, columns = self.shortlist(self.grid.windows[n], response)
        z = self.grid.slope_factors[rows] * self.grid.offset_factors[columns, None]
        rates = sum_rate(matched + through * z / (1 - echo * z))
        winner = rates.argmax()
        if rates[winner] <= sum_rate(now) * (1 + MIN_GAIN):
            return None
        return rows[winner], columns[winner]

    def shortlist(self, window: slice, response: Response) -> tuple[Indices, Indices]:
        """The slope and offset indices of a few points, among which is certainly the best."""
        matched, through, echo, _ = response
        # |1 - echo z|**2 (1 + |h|**2) = p - 2 Re(q z) = constant * |1 - root z|**2
        b = through - matched * echo
        p = 1 + abs(echo) ** 2 + abs(matched) ** 2 + abs(b) ** 2
        q = echo - matched.conj() * b
        root = 2 * q / (p + np.sqrt(abs(p**2 - 4 * abs(q) ** 2)))

        # Harmonic m is at most size * decay**(m - 1), so a geometric series bounds those left out.
        size = 2 * abs(echo - root).sum()
        decay = max(abs(echo).max(), abs(root).max(), 1e-9)
        if decay < 1:
            count = min(math.ceil(math.log(SERIES_ERROR, decay)), MAX_HARMONICS)
            error = (size * (decay**count + 2e-6) + 1e-14 * len(echo)) / (1 - decay)
        else:  # no convergent series, as on an active surface: every point stays on the list
            count, error = 1, math.inf
        m = np.arange(1, count + 1)[:, None]
        harmonics = (echo**m - root**m).astype(np.complex64)
        per_slope = (self.by_slope[:count, window] @ harmonics[:, :, None])[:, :, 0]
        scores = per_slope.T.copy().view(np.float32) @ self.by_offset[: 2 * count]
        close = np.flatnonzero(scores >= float(scores.max() - 2 * error))
        rows, columns = np.divmod(close, scores.shape[1])
        return rows + window.start, columns


def sum_rate(h: NDArray) -> Floats:
    """``ln(1 + |h|**2)`` summed over the users, who are on the last axis."""
    return np.log1p(abs(h) ** 2).sum(axis=-1)
