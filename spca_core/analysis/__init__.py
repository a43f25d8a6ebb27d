"""Dataset and Settings in, Result out: the one path for the app, the command and the API."""

from spca_core.analysis.problem import Problem, pose
from spca_core.analysis.result import Result
from spca_core.analysis.run import analyse, solve, steps

__all__ = ["Problem", "Result", "analyse", "pose", "solve", "steps"]
