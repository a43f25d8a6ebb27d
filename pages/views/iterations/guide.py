"""How to read the player's panels."""

READING_THE_PANELS = r"""
Each iteration multiplies, $T = SQ$; sets to zero the entries of column $j$ that lie within
$\pm\gamma_{nj}$; and orthonormalises what is left to get the next $Q$.

- **Canonical angles** measure the gap between two subspaces; all are 0° when they coincide. The
  loss is the squared sine of the largest.
- **Support** is the set of features with a non-zero loading. **H** is the paper's high-signal set:
  where a true eigenvector is large enough to estimate, $|q_{\nu j}| \ge \tau_{nj}$.
- **Thresholding** shows each column of $T$ in units of its own level, on an axis that compresses
  large values. What ends inside the band is killed.
- **Loadings** are drawn for the first six components. In the wavelet domain each row is a
  resolution level, coarse at the top, and a stick's length is proportional to its coefficient.
- **Pin** keeps the run on show as a grey ghost, to compare the next one with. The link carries it.
- The shaded **adaptive** stretch, with that method, goes beyond the paper: each sweep regresses the
  features on the scores, gives each its own noise level, and shrinks it by a learnt prior. Its
  first step holds the whole search for components, hence the jump.

After a click on the player, Space plays and the arrow keys step.
"""
