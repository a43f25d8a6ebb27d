"""Our Plotly figures as SVG and PNG, redrawn by matplotlib so that no browser is needed.

It knows the kinds of trace and layout that `figures` uses, and no others.
"""

from spca_core.export.images.canvas import to_image

__all__ = ["to_image"]
