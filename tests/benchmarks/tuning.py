"""How good a choice gamma="auto" makes, on simulations and on the real examples.

Run with ``python -m tests.benchmarks.tuning``.
"""

from dataclasses import replace

import numpy as np

from spca_core.analysis import pose
from spca_core.data.simulation import draw
from spca_core.data.spiked_model import Simulation
from spca_core.readers.examples import EXAMPLES
from spca_core.settings import Settings
from spca_core.studies.tuning import choose, gamma_path, tuning_base

DRAWS = 10
CURVES = Settings(wavelet="sym8")
CASES = [
    (Simulation(n=512, p=1024, spikes=(100,), signals=("peak",)), CURVES),
    (Simulation(n=200, p=256, spikes=(40,), signals=("peak",)), CURVES),
    (Simulation(n=512, p=1024, spikes=(5,), signals=("poly",)), CURVES),
    (Simulation(n=256, p=512, spikes=(25,), signals=("step",)), CURVES),
    (Simulation(n=256, p=512, spikes=(25,), signals=("step",)), Settings()),
    (Simulation(n=256, p=1000, spikes=(8, 4), signals=("sparse",)), Settings()),
    (Simulation(n=50, p=500, spikes=(30,), signals=("sparse",)), Settings()),
    (Simulation(n=256, p=1000, spikes=(8, 4), signals=("weak_lr",)), Settings()),
    (Simulation(n=256, p=1000, spikes=(8, 4), signals=("weak_lr",)), Settings(threshold="soft")),
]


def tuned(data, settings):
    problem = pose(data, settings.for_data)
    path = gamma_path(problem, tuning_base(problem, settings))
    return path.values, path.sweep.scores(list(path.sweep.run(problem)))


def loss_ratios(data, settings):
    """Of "auto", of the unpaired rule and of γ = 1.5, to the lowest loss on the path."""
    gammas, scores = tuned(data, settings)
    choice = choose(scores)
    best = scores.shares[:, choice.best]
    floor = best.mean() - best.std(ddof=1) / np.sqrt(len(best))
    unpaired = np.flatnonzero(scores.held_out >= floor)[-1]
    return scores.loss[[choice.chosen, unpaired, gammas.index(1.5)]] / scores.loss.min()


def run():
    print(f"Loss ÷ lowest on the path, geometric mean of {DRAWS} draws: auto, unpaired, γ = 1.5")
    for model, settings in CASES:
        settings = replace(settings, m=len(model.spikes))
        draws = (draw(replace(model, random_state=100 + seed)) for seed in range(DRAWS))
        ratios = np.exp(np.log([loss_ratios(data, settings) for data in draws]).mean(axis=0))
        case = model.signals[0], model.n, model.p, model.spikes, settings.wavelet
        print(*case, settings.threshold, ratios.round(2))
    for example in EXAMPLES.values():
        gammas, scores = tuned(example.load(), replace(example.settings, m=3))
        for name, index in ("auto", choose(scores).chosen), ("paper", gammas.index(1.5)):
            print(
                f"{example.title}, {name}: γ = {gammas[index]:g}, {scores.features[index]:.0f} "
                f"features, {scores.held_out[index] / scores.held_out[0]:.2%} of PCA's held-out"
            )


if __name__ == "__main__":
    run()
