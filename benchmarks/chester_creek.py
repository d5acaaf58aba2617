"""Time the nine plans of Chester Creek: `python benchmarks/chester_creek.py`.

Each is the best of three fresh processes, in processor time, so that a busy machine counts less.
"""

import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

STUDY = Path(__file__).parent.parent / "layers" / "chester-creek" / "study.toml"
TARGET_S = 5.0
TIMED = """
import sys, time
import damrisk
ead = damrisk.ead
imported = time.process_time()
assert len(ead(*sys.argv[1:]).plans) == 9
print(imported, time.process_time())
"""


def best_seconds(*arguments: str) -> tuple[float, float]:
    """Processor time for starting and importing, and for the whole process."""
    command = [sys.executable, "-c", TIMED, str(STUDY), *arguments]
    runs = [subprocess.check_output(command, text=True).split() for _ in range(3)]
    return min(float(run[0]) for run in runs), min(float(run[1]) for run in runs)


def main() -> int:
    starting, analysis = best_seconds()
    with TemporaryDirectory() as folder:
        _, everything = best_seconds(str(Path(folder, "out")))
    print(f"Starting Python and importing           {starting:5.2f} s")
    print(f"With nine plans, by both samplings      {analysis:5.2f} s (target {TARGET_S:g} s)")
    print(f"With the tables, figures and report too {everything:5.2f} s")
    return int(analysis > TARGET_S)


if __name__ == "__main__":
    sys.exit(main())
