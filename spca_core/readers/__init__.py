"""Read a file as people really save it: bytes -> grid of cells -> layout guess -> Dataset."""

from spca_core.readers.corner import Corner, Role
from spca_core.readers.options import ReadOptions
from spca_core.readers.reading import Reading, inspect, read

__all__ = ["Corner", "ReadOptions", "Reading", "Role", "inspect", "read"]
