"""The paper's algorithms exactly as printed: a dense S, full decompositions, no short cuts."""

import math

import numpy as np


def hard(t, level):
    return t if abs(t) > level else 0.0


def soft(t, level):
    return math.copysign(max(abs(t) - level, 0.0), t)


def scad(t, level, a=3.7):
    if abs(t) <= 2 * level:
        return soft(t, level)
    return ((a - 1) * t - math.copysign(a * level, t)) / (a - 2) if abs(t) <= a * level else t


def garrote(t, level):
    return t - level**2 / t if abs(t) > level else 0.0


RULES = {"hard": hard, "soft": soft, "scad": scad, "garrote": garrote}


def loss(a, b):
    return np.linalg.norm(a @ a.T - b @ b.T, 2) ** 2


def covariance(x, center=True, noise_variance=None):
    x = x - x.mean(axis=0) if center else x
    s = x.T @ x / len(x)
    return s / (noise_variance or np.median(np.diag(s)))


def algorithm_2(s, n, alpha):
    big = np.flatnonzero(np.diag(s) >= 1 + alpha * math.sqrt(math.log(max(n, len(s))) / n))
    values, vectors = np.linalg.eigh(s[np.ix_(big, big)])
    q = np.zeros((len(s), len(big)))
    q[big] = vectors[:, ::-1]
    return q, np.maximum(values[::-1], 1)


def algorithm_1(s, n, m, alpha=3.0, gamma=1.5, rule="hard", stop="change"):
    """Every iterate, the start first."""
    q, ell = algorithm_2(s, n, alpha)
    levels = gamma * np.sqrt(ell[:m] * math.log(max(n, len(s))) / n)
    h = (ell[0] - 1) ** 2 / ell[0]
    logs = (1 + 1 / math.log(2)) * math.log(n) + max(0, math.log(h))
    k_s = 1.1 * ell[0] / (ell[m - 1] - ell[m]) * logs
    iterates = [q[:, :m]]
    while True:
        t = s @ iterates[-1]
        t_hat = np.array([[RULES[rule](row[j], levels[j]) for j in range(m)] for row in t])
        iterates.append(np.linalg.qr(t_hat)[0])
        if len(iterates) - 1 >= k_s if stop == "theory" else loss(*iterates[-2:]) <= n**-2:
            return iterates


def choice_of_m(s, n, alpha=3.0):
    """The estimated number of spikes, and m."""
    _, ell = algorithm_2(s, n, alpha)
    k, log_p = len(ell), math.log(max(n, len(s)))
    t = math.sqrt(6 * log_p / n + 2 * k * (log_p + 1) / n)
    delta = 2 * (math.sqrt(k / n) + t) + (math.sqrt(k / n) + t) ** 2
    spikes = int(np.sum(ell > 1 + delta))
    ell = np.append(ell, 1)
    clear = [j + 1 for j in range(spikes) if (ell[0] - 1) / (ell[j] - ell[j + 1]) <= 15]
    return spikes, max(clear, default=0)
