"""Show an explorer in whichever way suits the place where the notebook runs."""

import base64
import os

from IPython.display import display

from mtp_helpers.show import explorers
from mtp_helpers.show.explorer import Explorer
from mtp_helpers.show.explorer.site import site_html
from mtp_helpers.show.explorer.still import still
from mtp_helpers.show.explorer.text import as_plain

__all__ = ["explore"]


def explore(explorer: str | Explorer) -> None:
    """Display one of the book's explorers, given by name, or an ``Explorer`` of your own.

    In Jupyter its sliders are live. While the website builds, every setting is computed and
    stored in the page instead. A notebook viewer without widgets shows a still.
    """
    name = "" if isinstance(explorer, Explorer) else explorer
    if not isinstance(explorer, Explorer):
        explorer = explorers.load(explorer)
    words = {"text/plain": as_plain(f"Explorer: {explorer.title}. {explorer.description}")}
    if os.environ.get("MTP_SITE_DIR"):
        display(words | {"text/html": site_html(explorer, name)}, raw=True)
        return

    # Imported late: it reads 5 MB of JavaScript, which a site build or a script never needs.
    from mtp_helpers.show.explorer.live import LiveExplorer

    live = LiveExplorer(explorer)
    bundle = live.box._repr_mimebundle_() | words
    handle = display(bundle, raw=True, display_id=True)  # first, so that the progress bar shows
    live.run()
    if handle is not None:
        image = still(explorer, live.picture, "png", captioned=True)
        handle.update(bundle | {"image/png": base64.b64encode(image).decode()}, raw=True)
