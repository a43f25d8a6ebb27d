"""The mathematics of Ma (2013), on arrays.

Read `itspca` (Algorithm 1) first, then `start` (Algorithm 2) and `rank` (section 3.5).
Throughout, S is the covariance matrix in units of the noise variance.
"""
