"""Users' ids as names of files and layers."""

import re
from collections.abc import Iterable

LONGEST = 60


def safe_names(ids: Iterable[str]) -> dict[str, str]:
    """For each id, letters, digits, `_` and `-` only, distinct even where case is ignored.

    Put a prefix before the name, since Windows reserves such names as CON.

    >>> safe_names(["../x", "x", "PMF (raised)", "=+"])
    {'../x': 'x_2', 'x': 'x', 'PMF (raised)': 'PMF_raised', '=+': 'unnamed'}
    """
    plain = {text: re.sub(r"[^\w-]+", "_", text).strip("_")[:LONGEST] or "unnamed" for text in ids}
    names = dict(plain)
    taken: set[str] = set()
    # An id that is already safe has first claim to its own name.
    for text in sorted(plain, key=lambda text: plain[text] != text):
        copy = 1
        while names[text].casefold() in taken:
            copy += 1
            names[text] = f"{plain[text]}_{copy}"
        taken.add(names[text].casefold())
    return names
