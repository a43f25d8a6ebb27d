"""Every file that a fit can be taken away as. The app and the command write the same ones."""

import io
import zipfile
from collections.abc import Callable
from functools import cache, partial

import pandas as pd
import plotly.graph_objects as go

from spca_core.analysis import Result
from spca_core.analysis.observations import distances
from spca_core.data.simulation import draw
from spca_core.export import tables
from spca_core.export.gallery import gallery
from spca_core.export.report import report
from spca_core.export.script import script
from spca_core.export.settings_file import to_json
from spca_core.export.sourced import SourcedResult
from spca_core.export.summary import printable, summary
from spca_core.readers.examples import FOLDER

Files = dict[str, Callable[[], bytes]]

IMAGE_KINDS = ("svg", "png")
SIMULATED_DATA = "simulated_data.csv"
# At 20 bytes a number, more would make a file that is too large to upload again.
MOST_SIMULATED_CELLS = 8_000_000
# Tables that only some fits have, so that an earlier run's can linger in a folder.
OCCASIONAL = (
    "associations.csv",
    "left_out.csv",
    "projected.csv",
    "unmatched_features.csv",
    "scores.csv",
    "outliers.csv",
)

_TABLES: dict[str, Callable[[Result], pd.DataFrame]] = {
    "loadings.csv": tables.loadings_table,
    "basis.csv": tables.basis_table,
    "correlations.csv": tables.correlations_table,
    "selected_features.csv": tables.selected_table,
    "variance.csv": tables.variance_table,
    "history.csv": tables.history_table,
}


def bundle(sourced: SourcedResult) -> Files:
    """Each file by its name, to be built when it is called for."""
    files: Files = {
        "report.html": partial(report, sourced),
        "summary.txt": lambda: summary(sourced).encode(),
        "settings.json": partial(to_json, sourced.setup),
        "reproduce.py": lambda: script(sourced).encode(),
    }
    files |= {name: partial(_csv, table) for name, table in _tables(sourced).items()}
    for name, build in gallery(sourced.result, sourced).items():
        figure = cache(build)
        for kind in IMAGE_KINDS:
            files[f"figures/{name}.{kind}"] = partial(image, figure, kind, sourced.result)
    return files | data_files(sourced)


def _tables(sourced: SourcedResult) -> dict[str, Callable[[], pd.DataFrame]]:
    result = sourced.result
    found: dict[str, Callable[[], pd.DataFrame]] = {
        name: partial(table, result) for name, table in _TABLES.items()
    }
    if result.data.covariance_n is None:
        found["scores.csv"] = partial(tables.scores_table, result)
        found["outliers.csv"] = lambda: tables.distances_table(result, distances(result))
    if sourced.associations:
        found["associations.csv"] = sourced.associations.table
    if sourced.left_out:
        found["left_out.csv"] = sourced.left_out.table
    if sourced.new:
        found["projected.csv"] = sourced.new.projection.table
        if sourced.new.projection.absent or sourced.new.projection.unused:
            found["unmatched_features.csv"] = partial(
                tables.unmatched_table, sourced.new.projection
            )
    return found


def data_files(sourced: SourcedResult) -> Files:
    """Simulated data, or an example with its licence. Users already have their own files."""
    data = sourced.result.data
    if sourced.example:
        stem = sourced.example.file.partition(".")[0]
        paths = [FOLDER / sourced.example.file, *FOLDER.glob(f"{stem}.LICENSE")]
        return {path.name: path.read_bytes for path in paths}
    if (model := data.simulation) and model.n * model.p <= MOST_SIMULATED_CELLS:
        return {SIMULATED_DATA: lambda: tables.dataset_csv(draw(model) if data.left_out else data)}
    return {}


def image(figure: Callable[[], go.Figure], kind: str, result: Result) -> bytes:
    from spca_core.export.images import to_image  # matplotlib takes half a second to load

    footnote = f"Preparation: {result.preparation}. {printable(result.data.exclusion(most=3))}"
    return to_image(figure(), kind, footnote.strip())


def zipped(files: Files) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, build in files.items():
            archive.writestr(name, build())
    return buffer.getvalue()


def _csv(table: Callable[[], pd.DataFrame]) -> bytes:
    return tables.to_csv(table())
