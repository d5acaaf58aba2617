"""Time 1,000 draws of every error on 5,000 wet zones and 6 scenarios of the synthetic valley.

python benchmarks/monte_carlo.py
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd

from damrisk.synthetic.valley import write_valley

PARCELS = 8_200  # of which the largest flood wets just over 5,000
TARGET_S = 30
EXTRA = """
[zones]
method = "parcels"

[uncertainty]
draws = 1000
depth_sd_m = 0.3
warning_sd_h = 0.25
mobilisation_sd_h = 0.2
mortality_factor = 2
damage_curves = true
probability_factor = 3
floor_height_sd_m = 0.15
structure_value_cv = 0.2
contents_value_cv = 0.4
"""


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        study, out = write_valley(Path(folder), size=PARCELS), Path(folder) / "results"
        study.write_text(study.read_text(encoding="utf-8") + EXTRA, encoding="utf-8")
        start = time.perf_counter()
        command = [sys.executable, "-m", "damrisk", "run", study, "--out", out, "--only", "csv"]
        subprocess.run(command, check=True, capture_output=True)
        seconds = time.perf_counter() - start
        wet = pd.read_csv(out / "scenario_summary.csv")["wet_zones"].tolist()
    print(f"Wet zones by scenario: {wet}")
    print(f"The whole run took {seconds:.1f} s; the target is {TARGET_S} s.")


if __name__ == "__main__":
    main()
