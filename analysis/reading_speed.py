"""Time and peak memory of reading large files, and how quickly one over a limit is refused.

Each reading runs in a fresh process, so that its peak memory is its own.
"""

import argparse
import multiprocessing
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from analysis._study import table, verdict
from rankselect import InputError
from rankselect._reading import limits
from rankselect._reading.layout.samples import load_samples

DESIGNS = 10
KINDS = ("long CSV", "decimal commas, title and total", "a comment among the rows", "JSON Lines")
SLACK = 1.5  # linear means: the cost of a row grows by at most this factor over ten times the rows
TIMED = """
import sys, time
try:
    from rankselect._reading.samples import load_samples
except ImportError:
    from rankselect._reading.layout.samples import load_samples
start = time.process_time()
load_samples(sys.argv[1], value="cost")
print(time.process_time() - start)
"""


def write(path: Path, kind: str, rows: int) -> float:
    """Write a long table, and return the sum of its values."""
    rng, total = np.random.default_rng(0), 0.0
    line = (
        '{{"design":"policy {}","replication":{},"cost":{}}}\n'
        if kind == KINDS[3]
        else "policy {},{},{}\n"
    )
    style = str.maketrans(",.", ";,") if kind == KINDS[1] else {}
    header = {KINDS[1]: "Results\ndesign;replication;cost\n", KINDS[3]: ""}
    footer = {KINDS[1]: "Total;;0\n", KINDS[2]: "# restarted\npolicy 0,-1,0\n"}
    with path.open("w") as file:
        file.write(header.get(kind, "design,replication,cost\n"))
        for start in range(0, rows, 10_000):
            row = np.arange(start, min(start + 10_000, rows))
            costs = rng.normal(100, 10, len(row)).round(6)
            total += costs.sum()
            cells = (row % DESIGNS).tolist(), (row // DESIGNS).tolist(), costs.tolist()
            file.write("".join(map(line.format, *cells)).translate(style))
        file.write(footer.get(kind, ""))
    return total


def peak_megabytes() -> float:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (1e6 if sys.platform == "darwin" else 1e3)


def measure(path: Path) -> tuple[float, float, float]:
    """CPU seconds, the growth of peak memory, and the sum of the values read."""
    memory, start = peak_megabytes(), time.process_time()
    samples = load_samples(path)
    seconds = time.process_time() - start
    return seconds, peak_megabytes() - memory, sum(values.sum() for values in samples.values)


def readings(folder: Path, largest: int) -> Iterator[list[object]]:
    path = folder / "results.txt"
    for kind in KINDS:
        top = largest if kind in KINDS[:2] else largest // 10  # the slower paths
        before = None
        for rows in (top // 10, top):
            total = write(path, kind, rows)
            with multiprocessing.get_context("spawn").Pool(1) as pool:
                seconds, memory, found = pool.apply(measure, [path])
            if not np.isclose(found, total, rtol=1e-12):
                raise SystemExit(f"{kind}: read a sum of {found}, not {total}")
            cost = np.array([seconds, max(memory, 1)]) / rows
            linear = "" if before is None else verdict(bool((cost <= SLACK * before).all()))
            size, before = path.stat().st_size / 1e6, cost
            yield [kind, f"{rows:,}", f"{size:.0f}", f"{seconds:.2f}", f"{memory:.0f}", linear]


def against(folder: Path, rows: int, release: Path) -> Iterator[list[object]]:
    """The least CPU time of two readings, here and in an earlier release, taking turns."""
    rng, row, path = np.random.default_rng(0), np.arange(rows), folder / "results.csv"
    columns = {"design": "p" + pd.Series(row % DESIGNS).astype(str), "replication": row // DESIGNS}
    columns |= {"cost": rng.normal(100, 10, rows).round(6), "lost": rng.integers(0, 5, rows)}
    for left_out in (["lost"], [], ["replication"]):
        frame = pd.DataFrame(columns).drop(columns=left_out)
        frame.to_csv(path, index=False)
        times = [[seconds_in(tree, path) for tree in (Path.cwd(), release)] for _ in range(2)]
        now, before = np.min(times, axis=0)
        figures = [f"{figure:.2f}" for figure in (now, before, now / before)]
        yield [", ".join(frame.columns), *figures, verdict(now <= 1.2 * before)]


def seconds_in(tree: Path, path: Path) -> float:
    command = [sys.executable, "-c", TIMED, path]  # -c imports from the working folder first
    return float(subprocess.run(command, cwd=tree, check=True, capture_output=True).stdout)


def refusals(folder: Path) -> Iterator[list[object]]:
    with (folder / "file size").open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    (folder / "columns").write_text(("1," * limits.COLUMNS + "1\n") * 100)
    (folder / "designs").write_text(
        "design,x\n" + "".join(f"d{i},1\n" for i in range(limits.DESIGNS + 1))
    )
    (folder / "nesting").write_text("[" * 1_000_000)
    for name in ("file size", "columns", "designs", "nesting"):
        start, refused = time.process_time(), False
        try:
            load_samples(folder / name)
        except InputError as error:
            refused = "limit" in str(error) or "nested" in str(error)
        seconds = time.process_time() - start
        yield [name, f"{seconds:.2f}", verdict(refused and seconds < 2)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=10_000_000, help="rows of the largest file")
    parser.add_argument(
        "--against", type=Path, help="only compare with the checkout in this folder"
    )
    options = parser.parse_args()
    rows = options.rows
    with tempfile.TemporaryDirectory() as folder:
        if options.against:
            header = ["columns", "CPU seconds", "before", "ratio", "at most 1.2"]
            table(f"{rows:,} rows", header, against(Path(folder), rows, options.against))
            return
        header = ["file", "rows", "MB", "CPU seconds", "peak MB added", "linear"]
        table("From a file to samples", header, readings(Path(folder), rows))
        header = ["limit", "CPU seconds", "refused within 2 s"]
        table("Just over a limit", header, refusals(Path(folder)))


if __name__ == "__main__":
    main()
