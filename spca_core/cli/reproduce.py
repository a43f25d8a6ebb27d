"""Recompute the paper's Tables 1 and 2, and print them beside the published figures."""

import argparse
import io
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from spca_core import validation as valid
from spca_core.errors import InputError

_MOST_RUNS, _MOST_WORKERS = 10_000, 61  # Windows allows no more workers


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--runs", type=int, default=100, help="data sets drawn for each row (default: 100)"
    )
    parser.add_argument("--seed", type=int, default=0, help="seed of the draws (default: 0)")
    parser.add_argument(
        "--workers", type=int, help="processes to use; changes no figure (default: one a core)"
    )
    parser.add_argument("--table", type=int, choices=(1, 2), help="only this table")
    parser.add_argument(
        "--out",
        type=Path,
        metavar="DIR",
        help="also write tables.md, summary.csv and runs.csv to this folder",
    )


def run(options: argparse.Namespace) -> None:
    # Imported here so that the other commands do not wait for them.
    import pandas as pd
    from tqdm import tqdm

    from spca_core.export.paper_report import paper_report
    from spca_core.studies.paper_tables import models_of, whole_run
    from spca_core.studies.parallel import in_parallel, usable_cores
    from spca_core.studies.published import summarise

    runs = valid.integer("--runs", options.runs, 1, _MOST_RUNS)
    seed = valid.integer("--seed", options.seed, 0, valid.MAX_SEED)
    workers = usable_cores() if options.workers is None else options.workers
    workers = min(valid.integer("--workers", workers, 1), runs, _MOST_WORKERS)
    if options.out:
        with _writing_to(options.out):  # find out now, not after minutes of work
            tempfile.TemporaryFile(dir=options.out).close()

    models = models_of([options.table] if options.table else [1, 2])
    finished = in_parallel(partial(whole_run, seed=seed, models=models), range(runs), workers)
    outcomes = [outcome for each in tqdm(finished, total=runs, unit="run") for outcome in each]

    report = paper_report(outcomes, seed)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")  # redirected on Windows, it would have no λ
    print(report, end="")
    if options.out:
        with _writing_to(options.out):
            (options.out / "tables.md").write_text(report, encoding="utf-8")
            summarise(outcomes).to_csv(options.out / "summary.csv", index=False)
            pd.DataFrame(outcomes).to_csv(options.out / "runs.csv", index=False)


@contextmanager
def _writing_to(folder: Path) -> Iterator[None]:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        yield
    except OSError as error:
        raise InputError(
            f"Cannot write to {folder}: {error.strerror}. Give --out a folder you can write to."
        ) from error
