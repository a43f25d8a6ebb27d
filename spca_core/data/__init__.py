"""The Dataset, and how one is simulated, prepared and taken to a wavelet basis."""
