"""Sparse PCA Explorer. Start it with `make run` or `spca`."""

from pages.shell import navigation

navigation.run()
