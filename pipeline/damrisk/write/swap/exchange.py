"""Replacing a result in one atomic step, where the system can exchange two folders.

A twin of the folder is made of hard links and given the new result. The two are exchanged, the
original is brought up to date out of sight, and they are exchanged back. So the folder's path
always shows one whole result, and it ends as the very folder that it was: the user's files have
not moved, and a shell that stands in it is not stranded.
"""

import ctypes
import json
import os
import shutil
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import count, islice
from pathlib import Path

from damrisk.write.swap.manifest import Change, remove_empty_parents

TWIN = "twin"
LISTING = "twin.json"
MOST_ENTRIES = 50_000  # beyond this, linking the user's files would take many seconds
AT_FDCWD, RENAME_EXCHANGE, RENAME_SWAP = -100, 2, 2  # from Linux's fcntl.h and fs.h; macOS stdio.h


def _system_exchange() -> Callable[[bytes, bytes], int] | None:
    if sys.platform == "win32":
        return None
    library = ctypes.CDLL(None, use_errno=True)
    if hasattr(library, "renameat2"):
        return lambda a, b: int(library.renameat2(AT_FDCWD, a, AT_FDCWD, b, RENAME_EXCHANGE))
    if hasattr(library, "renamex_np"):
        return lambda a, b: int(library.renamex_np(a, b, RENAME_SWAP))
    return None


def replace_by_exchange(folder: Path, staging: Path, work: Path, change: Change) -> bool:
    """False, with the folder unchanged, where it cannot be done this way."""
    exchange = _system_exchange()
    if exchange is None or folder in work.parents:
        return False
    twin = work / TWIN
    pair = os.fsencode(folder), os.fsencode(twin)
    try:
        if not _make_twin(folder, staging, work, change):
            return False
    except OSError:  # no hard links here, or a subfolder that is not ours to read
        return False
    if exchange(*pair) != 0:
        return False
    with suppress(OSError):  # the new result is in place already, whatever happens now
        _apply(change, staging, twin)
        exchange(*pair)
    return True


def _make_twin(folder: Path, staging: Path, work: Path, change: Change) -> bool:
    entries = dict(islice(_walk(folder), MOST_ENTRIES + 1))
    another_run_inside = any(name.endswith(".damrisk-work") for name in entries)
    if len(entries) > MOST_ENTRIES or another_run_inside:
        return False
    known = [*entries.items(), *_walk(staging)]
    listing = [(name, _identity(entry)) for name, entry in known]
    with (work / LISTING).open("w", encoding="utf-8") as file:
        json.dump(listing, file)
        file.flush()
        os.fsync(file.fileno())
    twin = work / TWIN
    twin.mkdir()
    for name, entry in entries.items():
        if entry.is_dir(follow_symlinks=False):
            (twin / name).mkdir()
        else:
            os.link(entry.path, twin / name, follow_symlinks=False)
    for name in ["", *(name for name, entry in entries.items() if not _identity(entry))]:
        shutil.copystat(folder / name, twin / name)
    _apply(change, staging, twin)
    return True


def _apply(change: Change, staging: Path, folder: Path) -> None:
    for name in change.remove:
        (folder / name).unlink()
    remove_empty_parents(folder, change.remove)
    for name in change.add:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        os.link(staging / name, folder / name)


def rescue_from_twin(folder: Path, work: Path) -> None:
    """Bring back whatever another program saved, during the exchange, into the side now hidden."""
    twin = work / TWIN
    if not twin.is_dir() or not (work / LISTING).is_file():
        return
    listing = json.loads((work / LISTING).read_text(encoding="utf-8"))
    known = {(name, identity) for name, identity in listing}
    for name, entry in list(_walk(twin)):
        if (name, _identity(entry)) in known:
            continue
        target = folder / name
        if entry.is_dir(follow_symlinks=False):
            target.mkdir(parents=True, exist_ok=True)
            continue
        target.parent.mkdir(parents=True, exist_ok=True)
        others = (target.with_stem(f"{target.stem}-recovered-{n}") for n in count(1))
        if os.path.lexists(target):
            target = next(other for other in others if not os.path.lexists(other))
        Path(entry.path).rename(target)
    # From here on the twin holds nothing of value, however much of it a kill leaves behind.
    (work / LISTING).unlink()


def _identity(entry: os.DirEntry[str]) -> int:
    """A file's inode, which its hard links share; 0 for a folder."""
    return 0 if entry.is_dir(follow_symlinks=False) else entry.stat(follow_symlinks=False).st_ino


def _walk(folder: Path | str, prefix: str = "") -> Iterator[tuple[str, os.DirEntry[str]]]:
    """Parents come before their contents. Links are not followed."""
    with os.scandir(folder) as found:
        entries = list(found)
    for entry in entries:
        yield prefix + entry.name, entry
        if entry.is_dir(follow_symlinks=False):
            yield from _walk(entry.path, f"{prefix}{entry.name}/")
