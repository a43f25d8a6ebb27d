"""Ma (2013), and nothing else.

Read `itspca.py` beside the paper: its first function runs the whole method on an array. Then
`start.py` is Algorithm 2, `rank.py` is section 3.5, and `theory.py` has the theorems' quantities.
Throughout, S is the covariance matrix in units of the noise variance.
"""
