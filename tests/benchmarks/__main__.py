"""python -m tests.benchmarks [part ...]: speed as ratios taken side by side in one run."""

import argparse
import importlib
import os
import platform

PARTS = (
    "fitting",
    "wide",
    "large",
    "cluster",
    "reading",
    "layouts",
    "app",
    "exploring",
    "classroom",
)
ACCURACY = ("refinement", "adaptive", "tuning", "suggestion")

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument(
    "parts", nargs="*", help=f"{', '.join(PARTS)} by default; also {', '.join(ACCURACY)}"
)
chosen = parser.parse_args().parts or PARTS
if unknown := set(chosen) - {*PARTS, *ACCURACY}:
    parser.error(f"no such part: {', '.join(unknown)}")

print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}")
for part in chosen:
    print(f"\n== {part}", flush=True)
    importlib.import_module(f"tests.benchmarks.{part}").run()
