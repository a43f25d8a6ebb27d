"""Ordinary PCA."""

from spca_core.analysis.methods.direct import in_one_step

steps = in_one_step(lambda problem, settings, m: problem.pca(m))
