"""Numbers as people and spreadsheets write them, read a column at a time."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from damrisk.records import Bools, Floats

Mark = Literal[".", ","]

_NO_VALUE = r"(?i)^(|[-–—]+|#?n/?a|nan|none|<?null>?)$"
_PLAIN = r"^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$"
_SPACE = r"[\s\x{a0}\x{2009}\x{202f}]"
_CURRENCY = r"(?:(?:US|CA|AU|NZ|[ACR])?\p{Sc}|USD|CAD|AUD|NZD|EUR|GBP|CHF)"


def _written_with(mark: Mark) -> str:
    point, other = (r"\.", ",") if mark == "." else (",", r"\.")
    thousands = rf"[1-9]\d{{0,2}}(({other}\d{{3}})+|( \d{{3}})+)"
    lakhs = rf"[1-9]\d?({other}\d\d)+{other}\d{{3}}"
    plain = rf"(\d+({point}\d*)?|{point}\d+)([eE][+-]?\d+)?"
    return rf"^[+-]?({plain}|({thousands}|{lakhs})({point}\d*)?)$"


def matches(texts: pa.Array, pattern: str) -> Bools:
    found = pc.match_substring_regex(texts, pattern)
    return np.asarray(found.to_numpy(zero_copy_only=False), dtype=bool)


@dataclass(frozen=True)
class Readings:
    """What each cell is worth under either decimal mark; NaN where it is then no number."""

    by_mark: dict[Mark, Floats]
    blank: Bools
    percent: Bools
    money: Bools

    @property
    def ambiguous(self) -> Bools:
        """Cells such as 1,234, which are a number either way, but not the same one."""
        point, comma = self.by_mark["."], self.by_mark[","]
        return np.asarray(~np.isnan(point) & ~np.isnan(comma) & (point != comma))

    def needs(self, mark: Mark) -> Bools:
        """Cells that are a number only with this decimal mark."""
        other = self.by_mark["," if mark == "." else "."]
        return ~np.isnan(self.by_mark[mark]) & np.isnan(other)

    @property
    def marks(self) -> set[Mark]:
        return {mark for mark in self.by_mark if self.needs(mark).any()}


def read_numbers(texts: pa.Array) -> Readings:
    """Read trimmed text.

    >>> readings = read_numbers(pa.array(["$417,000.00", "$-", "1 250,5", "1,234"]))
    >>> readings.by_mark["."].tolist(), readings.by_mark[","].tolist()
    ([417000.0, 0.0, nan, 1234.0], [nan, 0.0, 1250.5, 1.234])
    """
    blank = matches(texts, _NO_VALUE)
    if (blank | matches(texts, _PLAIN)).all():
        return _read_plain(texts, blank)
    percent, money = matches(texts, "%$"), matches(texts, _CURRENCY)
    texts = _without_dressing(texts)
    by_mark: dict[Mark, Floats] = {".": _values(texts, "."), ",": _values(texts, ",")}
    return Readings(by_mark, blank, percent, money)


def _read_plain(texts: pa.Array, blank: Bools) -> Readings:
    """The usual case, quickly: digits, with at most one point."""
    point = _floats(pc.if_else(blank, None, texts))
    comma = np.where(matches(texts, r"\."), np.nan, point)
    grouped = matches(texts, r"^[+-]?[1-9]\d?\d?\.\d{3}$")
    comma[grouped] = _values(texts.filter(grouped), ",")
    never = np.zeros(len(texts), dtype=bool)
    return Readings({".": point, ",": comma}, blank, percent=never, money=never)


def _without_dressing(texts: pa.Array) -> pa.Array:
    for pattern, plain in (
        (rf"{_SPACE}+", " "),
        (r"(\d)['\x{2019}](\d)", r"\1 \2"),  # Swiss thousands
        (r"[\x{2212}\x{2013}]", "-"),
        (rf"^{_CURRENCY} ?-$|^- ?{_CURRENCY}$", "0"),  # an accountant's zero
        (rf"^([-+(]?) ?{_CURRENCY} ?", r"\1"),
        (rf" ?{_CURRENCY}(\)?)$", r"\1"),
        (r"^\( ?(.*\d) ?\)$", r"-\1"),  # and an accountant's negative
        (r" ?%$|^'", ""),
    ):
        texts = pc.replace_substring_regex(texts, pattern, plain)
    return texts


def _values(texts: pa.Array, mark: Mark) -> Floats:
    fits = pc.match_substring_regex(texts, _written_with(mark))
    digits = pc.if_else(fits, texts, None)
    for old, new in ((" ", ""), ("," if mark == "." else ".", ""), (",", ".")):
        digits = pc.replace_substring(digits, old, new)
    return _floats(digits)


def _floats(digits: pa.Array) -> Floats:
    return np.array(digits.cast(pa.float64()).to_numpy(zero_copy_only=False), dtype=float)
