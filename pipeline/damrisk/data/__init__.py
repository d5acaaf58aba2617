"""Published curves, rates and limits. Each file names its publication."""

from pathlib import Path


def data_file(name: str) -> Path:
    """Where a built-in data file is installed."""
    return Path(__file__).with_name(name)
