"""Sphinx extension: run two notebooks at a time. ``jupyter-book build`` has no option for it."""

import os
import sys

from sphinx.application import Sphinx


def read_in_parallel(app: Sphinx) -> None:
    # Sphinx forks its readers, which is safe only on Linux.
    if sys.platform == "linux" and len(os.sched_getaffinity(0)) >= 2:
        app.parallel = 2
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # each kernel keeps to its own core
        # These act only after reading, but do not declare that they are safe.
        for name in {"sphinx-mathjax-offline", "sphinx_multitoc_numbering"} & set(app.extensions):
            app.extensions[name].parallel_read_safe = True


def write_in_turn(app: Sphinx, env: object) -> None:
    app.parallel = 1  # writing takes only seconds


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("builder-inited", read_in_parallel)
    app.connect("env-updated", write_in_turn)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
