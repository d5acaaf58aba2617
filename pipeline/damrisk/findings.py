"""Things that the engineer should know about a result."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Finding:
    severity: Literal["warning", "info"]
    code: str
    message: str


class Findings:
    """Findings without repeats: warnings first, then in the order found."""

    def __init__(self) -> None:
        self._found: dict[Finding, None] = {}

    def warn(self, code: str, message: str) -> None:
        """Record something that may make a figure wrong."""
        self._found[Finding("warning", code, message)] = None

    def note(self, code: str, message: str) -> None:
        """Record an assumption or a harmless repair."""
        self._found[Finding("info", code, message)] = None

    def extend(self, others: Iterable[Finding]) -> None:
        self._found.update(dict.fromkeys(others))

    def __iter__(self) -> Iterator[Finding]:
        return iter(sorted(self._found, key=lambda finding: finding.severity != "warning"))
