"""A short Python script that repeats a fit through the public API.

Whatever comes from a user's file appears only as an ASCII string literal.
"""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from spca_core.chunked import is_chunked
from spca_core.export.sourced import PRODUCT, SourcedResult
from spca_core.limits import DEFAULT_LIMITS
from spca_core.readers import ReadOptions
from spca_core.setups import SIMULATION

_SIMULATED = '''"""Repeat a fit made with {product}."""

{imports}import spca_core as sp

{limits}data = sp.simulate({arguments})
'''
_READ = '''"""Repeat a fit made with {product}.

Keep the data beside this script, or give its path: python reproduce.py PATH
"""

import sys
from pathlib import Path

import spca_core as sp

here = Path(__file__).parent
path = {path}
{limits}data = sp.read({arguments})
'''
_CHUNKED = '''"""Repeat a fit made with {product}, on Dask's threads.

For other data, give their path: python reproduce.py PATH
"""

import sys
from pathlib import Path

import dask.array as da
import numpy as np

import spca_core as sp

here = Path(__file__).parent
path = Path({path})
if path.is_dir():
    values = da.from_zarr(path, {chunks})
else:
    values = da.from_array(np.load(path, mmap_mode="r"), {chunks}, name=False)
{transposing}{limits}data = sp.Dataset(
    values=values,
    feature_names=[f"feature {{v + 1}}" for v in range(values.shape[1])],
    sample_names=[f"observation {{i + 1}}" for i in range(values.shape[0])],
)
'''
_FIT = """result = sp.fit({arguments})

print(result)
print("Preparation:", result.preparation)
print("Share of PCA's variance reconstructed:", round(result.reconstructed_ratio, 6))
print("Adjusted explained variance:", result.explained_variance_ratio.round(6).tolist())
"""
_PROJECT = """
projected = result.project(sp.read({arguments}))
print(projected.table())
"""


def script(sourced: SourcedResult) -> str:
    setup, raised = sourced.setup, sourced.limits != DEFAULT_LIMITS
    limits = f"limits = sp.Limits({_lines(_keywords(asdict(sourced.limits)))})\n" * raised
    last = ["limits=limits"] * raised
    if setup.source == SIMULATION:
        template, arguments = _SIMULATED, _keywords(asdict(setup.simulation))
    elif is_chunked(values := sourced.result.data.values):
        sizes = values.chunksize[:: -1 if setup.read_options.features_in_rows else 1]
        template, arguments = _CHUNKED.replace("{chunks}", f"chunks={sizes}"), []
    else:
        given = _given(setup.read_options) if sourced.data_path else []
        template, arguments = _READ, ["path", *given]
        if sourced.sheet_path:
            arguments.append(f"sample_sheet=here / {sourced.sheet_path!a}")
    path = _path(sourced.example.file if sourced.example else sourced.data_path)
    loading = template.format(
        product=PRODUCT,
        imports="from pathlib import Path\n\n" if sourced.new else "",
        path=path,
        limits=limits,
        arguments=_lines(arguments + last),
        transposing="values = values.T\n" * bool(setup.read_options.features_in_rows),
    )
    fitting = ["data", *_keywords(asdict(sourced.result.settings)), *last]
    text = loading + _marks(sourced) + _FIT.format(arguments=_lines(fitting))
    if sourced.new is None:
        return text
    folder = "Path(__file__).parent" if setup.source == SIMULATION else "here"
    reading = [f"{folder} / {sourced.new.path!a}", *_given(sourced.new.options), *last]
    return text + _PROJECT.format(arguments=_lines(reading))


def _given(options: ReadOptions) -> list[str]:
    return _keywords({name: value for name, value in asdict(options).items() if value is not None})


def _path(path: str | tuple[str, ...] | None) -> str:
    if isinstance(path, tuple):
        return f"sys.argv[1:] or [{_lines([f'here / {name!a}' for name in path])}]"
    return f"sys.argv[1] if len(sys.argv) > 1 else here / {path!a}"


def _marks(sourced: SourcedResult) -> str:
    lines = []
    if groups := sourced.setup.groups:
        entries = [f"{name!a}: {_names(members, 2)}" for name, members in groups]
        lines.append(f"data = data.with_groups({{{_lines(entries)}}})\n")
    if left_out := sourced.result.data.left_out:
        lines.append(f"data = data.without({_names(left_out.sample_names, 1)})\n")
    return "".join(lines)


def _names(names: Sequence[str], depth: int) -> str:
    """A list literal, with a few names to a line."""
    lines = [", ".join(map(ascii, names[k : k + 5])) for k in range(0, len(names), 5)]
    return "[" + (",\n" + "    " * depth).join(lines) + "]"


def _keywords(values: dict[str, Any]) -> list[str]:
    return [f"{name}={value!a}" for name, value in values.items()]


def _lines(arguments: list[str]) -> str:
    if len(arguments) == 1:
        return arguments[0]
    return "\n" + "".join(f"    {argument},\n" for argument in arguments)
