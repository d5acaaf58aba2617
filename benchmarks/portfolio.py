"""Times a batch of small synthetic dams, and prints the results as Markdown.

    python benchmarks/portfolio.py FOLDER                 # 200 dams, kept in FOLDER
    python benchmarks/portfolio.py FOLDER --dams 10 --only csv

Each dam is the demo valley with its own seed: 200 parcels and six scenarios' rasters. Each
batch is a whole process. The first runs every dam, and the second finds them all unchanged.
"""

import argparse
import os
import platform
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from damrisk.synthetic.valley import write_valley

PARCELS = 200
NATIONAL_DAMS = 90_000


def timed_batch(studies: list[Path], out: Path, options: list[str], expected: str) -> float:
    command = [sys.executable, "-m", "damrisk", "batch", *map(str, studies), "--out", str(out)]
    start = time.perf_counter()
    done = subprocess.run([*command, *options], capture_output=True, text=True, check=False)
    seconds = time.perf_counter() - start
    if done.returncode or expected not in done.stdout:
        sys.exit(f"The batch did not report {expected!r}:\n{done.stdout}\n{done.stderr}")
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--dams", type=int, default=200)
    parser.add_argument("--workers", type=int, default=os.cpu_count() or 1)
    parser.add_argument("--only", action="append", help="default: csv, then every output")
    given = parser.parse_args()
    dams, workers = given.dams, given.workers
    studies = [write_valley(given.folder / f"dam{n}", size=PARCELS, seed=n) for n in range(dams)]
    print(f"{dams} dams, {workers} workers, {platform.platform()}, {os.cpu_count()} cores\n")
    print(
        "| Outputs | First batch | Rerun | Worker-seconds a dam | Results a dam "
        f"| {NATIONAL_DAMS:,} dams |\n|---|---|---|---|---|---|"
    )
    for only in given.only or ["csv", "all"]:
        options = ["--workers", str(workers), *([] if only == "all" else ["--only", only])]
        with TemporaryDirectory(dir=given.folder) as scratch:
            out = Path(scratch, "out")
            first_s = timed_batch(studies, out, options, f": {dams:,} run")
            again_s = timed_batch(studies, out, options, f" {dams:,} skipped")
            size_mb = sum(file.stat().st_size for file in out.rglob("*")) / dams / 1e6
        each_s = first_s * workers / dams
        print(
            f"| {only} | {first_s:.0f} s | {again_s:.1f} s | {each_s:.2f} | {size_mb:.2f} MB "
            f"| {each_s * NATIONAL_DAMS / 3600:,.0f} worker-hours, "
            f"{size_mb * NATIONAL_DAMS / 1000:,.0f} GB |",
            flush=True,
        )


if __name__ == "__main__":
    main()
