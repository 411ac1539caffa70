"""The pieces of HTML, script and style that the website and Jupyter have in common."""

from importlib.resources import files
from importlib.resources.abc import Traversable

from mtp_helpers.show.explorer.declare import Explorer, Slider, Value
from mtp_helpers.show.explorer.text import as_attribute, as_html

# The last two classes keep MathJax away from the explorer's text.
CLASSES = ("mtp-explorer", "tex2jax_ignore", "mathjax_ignore")


def assets() -> dict[str, Traversable]:
    """The files that a browser needs, by name. Plotly's comes from its Python package."""
    own = files("mtp_helpers.show.explorer")
    return {
        "plotly.min.js": files("plotly") / "package_data" / "plotly.min.js",
        "explorer.js": own / "explorer.js",
        "explorer.css": own / "explorer.css",
    }


def stage(explorer: Explorer) -> str:
    """The title, and empty places for the read-outs and the plots."""
    panels = ""
    for panel in explorer.panels:
        kind = "mtp-panel mtp-diagram" if panel.diagram else "mtp-panel"
        title = f'<div class="mtp-panel-title">{as_html(panel.title)}</div>'
        panels += f'<div class="{kind}">{title}<div class="mtp-plot"></div></div>'
    return (
        f'<div class="mtp-title">{as_html(explorer.title)}</div>'
        '<div class="mtp-readouts" aria-live="polite"></div>'
        f'<div class="mtp-panels" role="img" aria-label="{as_attribute(explorer.description)}">'
        f"{panels}</div>"
    )


def slider_heading(slider: Slider, value: Value) -> str:
    """The line above a slider: its label and its present value."""
    return (
        f'<span class="mtp-heading"><span>{as_html(slider.label)}</span>'
        f"<b>{as_html(slider.reading(value))}</b></span>"
    )
