"""Read a file as people really save it: bytes -> grid of cells -> layout guess -> Dataset."""

from spca_core.readers.corner import Corner, Role
from spca_core.readers.options import Alternative, ReadOptions
from spca_core.readers.reading import Reading, inspect, read

__all__ = ["Alternative", "Corner", "ReadOptions", "Reading", "Role", "inspect", "read"]
