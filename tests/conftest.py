import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

# Seeded, so that a run passes or fails for everyone alike; speed is for the benchmarks.
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")

ROOT = Path(__file__).parent.parent


def pytest_addoption(parser):
    parser.addoption("--forbid-skips", action="store_true", help="Fail a test that would skip.")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    # The real cases cannot be installed, so they alone may be absent from a CI machine.
    lacks_cases = "DAMRISK_CASES" in str(report.longrepr)
    if report.skipped and not lacks_cases and item.config.getoption("--forbid-skips"):
        report.outcome = "failed"
    return report


@pytest.fixture(scope="session")
def cases():
    """Real inputs that belong to other people, and so are kept outside the repository."""
    folder = Path(os.environ.get("DAMRISK_CASES", ROOT.parent / "shared" / "cases"))
    if not folder.is_dir():
        pytest.skip("the real cases are not here: set DAMRISK_CASES to their folder")
    return folder


@pytest.fixture(scope="session")
def layers():
    return ROOT / "layers"
