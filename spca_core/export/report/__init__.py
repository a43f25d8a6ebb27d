"""One HTML file that holds the whole analysis and needs no network."""

from spca_core.export.report.page import report

__all__ = ["report"]
