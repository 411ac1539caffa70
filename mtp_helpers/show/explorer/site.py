"""An explorer on the static website: every setting is computed here and stored in the page."""

import base64
import json
from collections.abc import Iterator
from itertools import product

from mtp_helpers.show.explorer.declare import Explorer, Slider
from mtp_helpers.show.explorer.markup import CLASSES, slider_heading, stage
from mtp_helpers.show.explorer.packing import pack
from mtp_helpers.show.explorer.picture import Picture
from mtp_helpers.show.explorer.plotting import plotly_layout
from mtp_helpers.show.explorer.still import caption, still
from mtp_helpers.show.explorer.text import as_attribute, as_html, as_plain


def site_html(explorer: Explorer, name: str = "") -> str:
    """The explorer as HTML, for a page that loads the files of ``markup.assets``."""
    # Slow sliders vary slowest, so each piece of slow work is done once and then dropped.
    sliders = sorted(explorer.sliders, key=lambda slider: not slider.slow)
    starts = []

    def pictures() -> Iterator[Picture]:
        slow = [slider.values for slider in sliders if slider.slow]
        quick = [slider.values for slider in sliders if not slider.slow]
        names, start = [slider.name for slider in sliders], explorer.start
        for held in product(*slow):
            paint = explorer.painter(dict(zip(names, held, strict=False)))
            for moved in product(*quick):
                setting = dict(zip(names, held + moved, strict=True))
                picture = paint(setting)
                if setting == start:
                    starts.append(picture)
                yield picture

    data = {
        "layouts": [plotly_layout(panel) for panel in explorer.panels],
        "sliders": [_stops(slider) for slider in sliders],
        "pictures": pack(explorer.panels, pictures()),
    }
    script = json.dumps(data).replace("<", "\\u003c")  # so that no label can close the element
    image = base64.b64encode(still(explorer, starts[0], "svg")).decode()
    controls = "".join(_control(slider) for slider in explorer.sliders)
    return (
        f'<div class="{" ".join(CLASSES)}" data-explorer="{as_attribute(name)}" role="group" '
        f'aria-label="{as_attribute(explorer.title)}">{stage(explorer)}'
        f'<div class="mtp-sliders">{controls}</div>'
        f'<div class="mtp-still"><img src="data:image/svg+xml;base64,{image}" '
        f'alt="{as_attribute(explorer.description)}">'
        f"<p>{as_html(caption(explorer, starts[0]))}</p></div>"
        f'<script type="application/json">{script}</script></div>'
    )


def _stops(slider: Slider) -> dict[str, object]:
    readings = [slider.reading(value) for value in slider.values]
    return {
        "name": slider.name,
        "shown": [as_html(reading) for reading in readings],
        "spoken": [as_plain(reading) for reading in readings],
    }


def _control(slider: Slider) -> str:
    stops = list(slider.values)
    return (
        f'<label class="mtp-slider">{slider_heading(slider, slider.start)}'
        f'<input type="range" name="{as_attribute(slider.name)}" min="0" max="{len(stops) - 1}" '
        f'value="{stops.index(slider.start)}" aria-label="{as_attribute(slider.label)}" '
        'autocomplete="off"></label>'
    )
