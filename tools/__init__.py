"""Scripts for those who work on the book. Run one as ``python -m tools.NAME``."""
