"""The built-in methods: their publications and their figures."""

import tomllib
from dataclasses import dataclass, field
from functools import cache

from damrisk.data import data_file
from damrisk.findings import Findings
from damrisk.read.table import Table, read_table
from damrisk.study.sources import TableSource


@dataclass(frozen=True)
class Method:
    topic: str
    name: str
    summary: str
    publication: str
    status: str
    figures: dict[str, float] = field(default_factory=dict)


@cache
def catalogue() -> dict[tuple[str, str], Method]:
    """By topic and name."""
    topics = tomllib.loads(data_file("methods.toml").read_text(encoding="utf-8"))
    return {
        (topic, name): Method(topic, name, **entry)
        for topic, entries in topics.items()
        for name, entry in entries.items()
    }


def built_in_table(name: str) -> Table:
    return read_table(TableSource(path=data_file(name), decimal="."), name, Findings())


@cache
def graham_rates() -> dict[tuple[str, str, str], tuple[float, float, float]]:
    """(severity, warning class, understanding) -> (low, suggested, high)."""
    table = built_in_table("graham_1999.csv")
    keys = zip(*map(table.text, ("severity", "warning", "understanding")), strict=True)
    rates = zip(*(table.numbers(n).tolist() for n in ("low", "suggested", "high")), strict=True)
    return dict(zip(keys, rates, strict=True))
