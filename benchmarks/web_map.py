"""How large a run's map.html is, and how soon it answers in headless Chromium.

python benchmarks/web_map.py RESULTS/map.html
"""

import shutil
import sys
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

MOST_MB, MOST_SECONDS = 25, 5
FLAGS = ("--disable-gpu", "--disable-background-networking", "--disable-component-update")


def main(path: Path) -> int:
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"), args=FLAGS)
        page = browser.new_page(viewport={"width": 1400, "height": 820})

        def seconds_to_show(layer: int, start: float) -> float:
            page.wait_for_selector(f"body[data-shown^='{layer} ']", state="attached")
            page.screenshot()  # waits for the paint
            return time.perf_counter() - start

        start = time.perf_counter()
        page.goto(path.absolute().as_uri())
        opening = seconds_to_show(0, start)
        last = page.locator("#layer option").count() - 1
        start = time.perf_counter()
        page.select_option("#layer", str(last))
        switching = seconds_to_show(last, start)
    size_mb = path.stat().st_size / 1e6
    print(f"{size_mb:.1f} MB (target {MOST_MB}); opens in {opening:.1f} s (target {MOST_SECONDS})")
    print(f"another scenario is drawn in {switching:.1f} s")
    return int(size_mb > MOST_MB or opening > MOST_SECONDS)


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
