"""Arrows for the selected features, over a plane of scores."""

from collections.abc import Sequence
from itertools import zip_longest

import numpy as np

from spca_core.analysis import Result
from spca_core.analysis.selection import descriptions
from spca_core.figures.cloud import Trace
from spca_core.figures.marks import landmarks
from spca_core.figures.style import NEUTRAL, plain, plain_names
from spca_core.method.arrays import Array, Indices

ARROW_KEY = "An arrow shows a leading feature's correlation with the two scores."
FEATURE = "feature"  # heads the custom data of a point that is no observation
_MOST_ARROWS = 10
_LINE, _WORD = 0.095, 0.55  # the room that a name takes, where the scores reach from −1 to 1


def biplot_arrows(result: Result, components: Sequence[int]) -> list[Trace]:
    """Correlations rather than loadings: sparse loadings would lay every arrow along an axis."""
    features = _leading(result, components)
    scores = result.scores[:, list(components)] / result.problem.sigma
    centre = scores.mean(axis=0)
    correlations = np.nan_to_num(result.correlations[features][:, list(components)])

    def placed(points: Array) -> dict[str, Array]:
        at = result.problem.sigma * (centre + points * 0.5 * np.ptp(scores, axis=0))
        return dict(zip("xy", at.T, strict=True))

    shafts = np.stack([0 * correlations, correlations, np.nan * correlations], axis=1)
    names, about = [result.data.feature_names[v] for v in features], descriptions(result, features)
    hovers = [
        f"{name}<br>{plain(text, 80)}".removesuffix("<br>") + f"<br>r = {r[0]:.2f} and {r[1]:.2f}"
        for name, text, r in zip(plain_names(names, 80), about, correlations, strict=True)
    ]
    head = {"symbol": "arrow", "angleref": "previous", "size": [0, 9, 0] * len(features)}
    arrows = {
        **placed(shafts.reshape(-1, 2)),
        "mode": "lines+markers",
        "line": {"color": NEUTRAL, "width": 1},
        "marker": head | {"color": NEUTRAL, "opacity": 1, "line": {"width": 0}},
        "hoverinfo": "skip",
    }
    places = _apart(correlations)
    # An axis makes room for points, not for text.
    ends = places + np.outer(np.where(correlations[:, 0] < 0, -_WORD, _WORD), [1, 0])
    unseen = {"size": 4, "color": "rgba(0, 0, 0, 0)"}
    room = {**placed(ends), "mode": "markers", "marker": unseen, "hoverinfo": "skip"}
    labels = {
        **placed(places),
        "mode": "markers+text",
        "marker": unseen,
        "text": plain_names(names, 16),
        "textposition": [f"middle {'left' if x < 0 else 'right'}" for x in correlations[:, 0]],
        "textfont": {"size": 11},
        "customdata": [[FEATURE, int(v)] for v in features],
        "hovertext": hovers,
        "hovertemplate": "%{hovertext}<extra></extra>",
        "cliponaxis": False,
    }
    return [trace | {"type": "scatter", "showlegend": False} for trace in (room, arrows, labels)]


def _leading(result: Result, components: Sequence[int]) -> Indices:
    """Both ends of both components take turns."""
    known = [landmarks(result, j) for j in components]
    ends = [order[sign * sizes > 0][:_MOST_ARROWS] for sign in (1, -1) for order, sizes in known]
    turns = (v for turn in zip_longest(*ends) for v in turn if v is not None)
    return np.array(list(dict.fromkeys(turns))[:_MOST_ARROWS], dtype=np.intp)


def _apart(tips: Array) -> Array:
    """Where to write the names: at the tips, moved outwards until none lies on another."""
    places, done = tips.copy(), list[int]()
    for k in np.argsort(np.abs(tips[:, 1])):
        for _ in range(4 * len(tips)):
            if not np.any(np.all(np.abs(places[done] - places[k]) < [_WORD, _LINE], axis=1)):
                break
            places[k, 1] += np.copysign(_LINE / 3, tips[k, 1])
        done.append(int(k))
    return places
