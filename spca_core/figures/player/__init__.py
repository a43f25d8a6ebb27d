"""The iteration player: five linked panels in one figure, played in the browser."""

from spca_core.figures.player.animation import Animation, animate, source

__all__ = ["Animation", "animate", "source"]
