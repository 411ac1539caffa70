"""Every explorer in the package, and the declaration itself, without a browser."""

from functools import cache
from itertools import product

import numpy as np
import pytest

from mtp_helpers.show import explorers
from mtp_helpers.show.explorer import Trace
from mtp_helpers.show.explorer.packing import pack


@pytest.fixture(scope="module", params=explorers.names())
def explorer(request):
    return explorers.load(request.param)


@pytest.fixture(scope="module")
def paint(explorer):
    """paint(name=value) is a picture; each piece of slow work is done once."""
    slow = [slider.name for slider in explorer.sliders if slider.slow]
    painter = cache(lambda *held: explorer.painter(dict(zip(slow, held, strict=True))))

    def paint(**changes):
        values = explorer.start | changes
        return painter(*(values[name] for name in slow))(values)

    return paint


def in_view(panel, marks):
    """The points of the traces that lie inside the axes."""
    points = [np.column_stack([mark.x, mark.y]) for mark in marks if isinstance(mark, Trace)]
    x, y = np.vstack([np.empty((0, 2)), *points]).T
    return (panel.x.low <= x) & (x <= panel.x.high) & (panel.y.low <= y) & (y <= panel.y.high)


def plotted(explorer, picture):
    """The marks, rounded as the browser gets them, without the read-outs."""
    return pack(explorer.panels, [type(picture)(picture.panels)])


def test_every_corner_gives_a_full_picture(explorer, paint):
    names, labels = list(explorer.start), list(paint().readouts)
    for corner in product(*((s.values[0], s.values[-1]) for s in explorer.sliders)):
        picture = paint(**dict(zip(names, corner, strict=True)))
        for panel, marks in zip(explorer.panels, picture.panels, strict=True):
            assert in_view(panel, marks).any(), f"{panel.title!r} is empty at {corner}"
        assert list(picture.readouts) == labels
        assert not any("nan" in text.lower().split() for text in picture.readouts.values())


def test_every_step_of_every_slider_changes_the_marks(explorer, paint):
    for slider in explorer.sliders:
        place = slider.values.index(slider.start)
        stops = slider.values[max(place - 1, 0) : place + 2]
        seen = {str(plotted(explorer, paint(**{slider.name: value}))) for value in stops}
        assert len(seen) == len(stops), f"{slider.name} changes nothing among {stops}"


def test_the_fine_steps_of_jupyter_work(explorer, paint):
    rng = np.random.default_rng(0)
    quick = [slider for slider in explorer.sliders if not slider.slow]
    for _ in range(10):
        values = {s.name: s.live_values[rng.integers(len(s.live_values))] for s in quick}
        for panel, marks in zip(explorer.panels, paint(**values).panels, strict=True):
            assert in_view(panel, marks).any(), f"{panel.title!r} is empty at {values}"
