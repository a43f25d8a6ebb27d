"""Mathematics that is not the paper's, on arrays, with NumPy and SciPy only."""
