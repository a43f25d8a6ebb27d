"""Where the five panels go: three over two on a wide screen, and in one column on a phone."""

from typing import NamedTuple

from spca_core.figures.player.panel import Panel, Spec
from spca_core.figures.style import TEMPLATE


class Cell(NamedTuple):
    """A panel's plotting area, as shares of the figure's."""

    left: float
    right: float
    bottom: float
    top: float


WIDE = (
    Cell(0.0, 0.28, 0.65, 1.0),
    Cell(0.36, 0.64, 0.65, 1.0),
    Cell(0.72, 1.0, 0.65, 1.0),
    Cell(0.0, 0.465, 0.0, 0.44),
    Cell(0.535, 1.0, 0.0, 0.44),
)
NARROW = tuple(Cell(0.0, 1.0, top - 0.14, top) for top in (1.0, 0.785, 0.57, 0.355, 0.14))

_FIXED = {"fixedrange": True, "automargin": False, "showline": False}


def axis_suffix(number: int) -> str:
    return str(number + 1) if number else ""


def inset(panel: Panel, cell: Cell) -> Cell:
    return cell._replace(left=cell.left + panel.inset * (cell.right - cell.left))


def arrange(panels: list[Panel], cells: tuple[Cell, ...]) -> Spec:
    layout: Spec = {
        "template": TEMPLATE,
        "showlegend": False,
        "dragmode": False,
        "margin": {"l": 54, "r": 8, "t": 42, "b": 44},
        "annotations": [],
        "shapes": [],
    }
    for number, (panel, cell) in enumerate(zip(panels, cells, strict=True)):
        suffix = axis_suffix(number)
        x, y = f"x{suffix}", f"y{suffix}"
        layout[f"xaxis{suffix}"] = (
            _FIXED | panel.x_axis | {"anchor": y, "domain": inset(panel, cell)[:2]}
        )
        layout[f"yaxis{suffix}"] = _FIXED | panel.y_axis | {"anchor": x, "domain": cell[2:]}
        full_height = {"yref": f"{y} domain", "y0": 0, "y1": 1}
        layout["shapes"] += [
            shape | {"xref": x} | ({"yref": y} if "y0" in shape else full_height)
            for shape in panel.shapes
        ]
        layout["annotations"].append(_heading(panel, cell))
    return layout


def _heading(panel: Panel, cell: Cell) -> Spec:
    return {
        "text": f'<b>{panel.title}</b><br><span style="font-size:12.5px">{panel.key}</span>',
        "font": {"size": 14},
        "align": "left",
        "showarrow": False,
        "xref": "paper",
        "yref": "paper",
        "x": cell.left,
        "y": cell.top,
        "xanchor": "left",
        "yanchor": "bottom",
        "xshift": -24,
        "yshift": 2,
    }
