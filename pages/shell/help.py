"""One plain sentence for each control in the sidebar, by its key, and the player's guide."""

HELP = {
    "source": "A simulation, a real example, or your own file from the Data page.",
    "alpha": "The start uses only features whose variance clears a cut; higher α raises the cut.",
    "gamma": "Entries below a level are set to zero at each step; higher γ keeps fewer features.",
    "threshold": "Hard keeps entries above the level as they are; the other rules shrink them.",
    "m": "How many components to estimate together; auto follows the paper's rule.",
    "budget": "Keep a fixed number of features in each component, in place of γ.",
    "n_nonzero": "How many features each component keeps: one number, or one each, as in 30, 10.",
    "refine": "Ends with a shrinkage step learnt from the data, which is not in the paper.",
    "wavelet": "Curves and spectra are sparse in a wavelet basis; unordered features need none.",
    "log": "Takes log2 of every value, which evens out intensities and counts.",
    "normalize": "Evens out observations that differ only in overall size or baseline.",
    "center": "Subtracts each feature's mean.",
    "scale": "Divides each feature by its standard deviation, for features in different units.",
    "missing": "What to do with a feature that has missing cells, in fitting and tuning alike.",
    "method": "The paper's method, one of its rivals, or ordinary PCA.",
    "start": "Where the iteration begins; the paper starts from the features of high variance.",
    "stop": "Stop when the iterates settle, or after the number of steps in the paper's theorem.",
    "max_iter": "The run ends here if its stopping rule has not ended it.",
    "noise_variance": "Give σ² if you know it; left empty, it is the median of the variances.",
    "gamma_auto": "Picks the sparsest γ that predicts held-out observations about as well as any.",
    "random_state": "Fixes the random start, the folds of cross-validation and the resamples.",
    "model_n": "How many observations to draw.",
    "model_p": "How many features each observation has.",
    "model_spike_count": "How many directions stand out from the noise; 0 gives pure noise.",
    "model_spike": "The variance λ² that this direction adds; larger is easier to find.",
    "model_signal": "The shape of this direction; step, poly, peak and sing are the paper's.",
    "model_k": "How many features a k-sparse direction touches.",
    "model_r": "How slowly the sorted entries of a weak-ℓr direction fall; smaller is sparser.",
    "model_sigma": "The standard deviation of the noise.",
    "model_noise": "The paper assumes Gaussian noise of one size; the others break that.",
    "model_random_state": "The same seed gives the same data.",
}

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

After a click on the player, Space plays and the arrow keys step.
"""
