"""Sparse PCA by iterative thresholding (Ma 2013)."""
