"""A Sphinx extension: load Plotly and the explorers' script only on pages that have an explorer."""

from pathlib import Path
from typing import Any

from sphinx.application import Sphinx

from mtp_helpers.show.explorer.markup import assets

FOLDER = "explorer"  # inside the site's _static


def copy_assets(app: Sphinx) -> None:
    """Copy the files before any page is written, so that Sphinx can add their checksums."""
    if app.builder.format != "html":
        return
    folder = Path(app.outdir, "_static", FOLDER)
    folder.mkdir(parents=True, exist_ok=True)
    for name, source in assets().items():
        (folder / name).write_bytes(source.read_bytes())


def link_assets(app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    """Files added while a page is being written belong to that page alone."""
    if '<div class="mtp-explorer' not in context.get("body", ""):
        return
    for name in assets():
        if name.endswith(".css"):
            app.add_css_file(f"{FOLDER}/{name}")
        else:
            app.add_js_file(f"{FOLDER}/{name}", loading_method="defer")


def setup(app: Sphinx) -> dict[str, Any]:
    """Register the extension."""
    app.connect("builder-inited", copy_assets)
    app.connect("html-page-context", link_assets)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
