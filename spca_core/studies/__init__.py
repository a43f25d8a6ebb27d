"""Many fits: tuning paths, stability, comparisons and Monte Carlo."""
