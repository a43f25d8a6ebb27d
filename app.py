"""Sparse PCA Explorer. Start it with `make run` or `spca`."""

from spca_core.ui import shell

shell.run()
