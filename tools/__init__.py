"""Commands behind the make targets. Run them from the project root with ``python -m``."""
