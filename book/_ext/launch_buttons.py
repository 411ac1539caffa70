"""Sphinx extension: Binder, Colab and repository buttons, only when the address is known."""

import re

from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.errors import ConfigError


def button_options(url: str) -> dict[str, object]:
    """The theme's options for the repository at ``url``, which may be empty."""
    url = url.strip().removesuffix("/").removesuffix(".git")
    if url and not re.fullmatch(r"https://github\.com/[\w.-]+/[\w.-]+", url):
        raise ConfigError(f"repository.url = {url!r}: must be https://github.com/OWNER/NAME or ''")
    services = {
        "binderhub_url": "https://mybinder.org",
        "colab_url": "https://colab.research.google.com",
        "notebook_interface": "jupyterlab",
    }
    colab_hint = f"On Colab, first run <code>%pip install git+{url}</code>"
    return {
        "extra_footer": colab_hint if url else "",
        "repository_url": url,
        "use_repository_button": bool(url),
        "launch_buttons": services if url else {},
    }


def set_buttons(app: Sphinx, config: Config) -> None:
    options = config.html_theme_options
    options.update(button_options(options.get("repository_url") or ""))


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("config-inited", set_buttons)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
