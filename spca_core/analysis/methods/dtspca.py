"""Algorithm 2 as printed."""

from spca_core.analysis.methods.direct import in_one_step

steps = in_one_step(lambda problem, settings, m: problem.dtspca(settings.alpha, m + 1))
