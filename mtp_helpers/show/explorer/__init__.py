"""Sliders that work in Jupyter, on a static website and in print, from one declaration."""

from mtp_helpers.show.explorer.declare import Explorer, Slider
from mtp_helpers.show.explorer.picture import Axis, Guide, Label, Mark, Panel, Picture, Span, Trace

__all__ = [
    "Axis",
    "Explorer",
    "Guide",
    "Label",
    "Mark",
    "Panel",
    "Picture",
    "Slider",
    "Span",
    "Trace",
]
