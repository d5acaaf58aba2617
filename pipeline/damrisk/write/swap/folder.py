"""An output folder that holds one whole result, old or new, and never harms the user's files."""

import os
import shutil
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from filelock import FileLock, Timeout

from damrisk.errors import DamriskError, InputError, OutputError
from damrisk.phrases import listing
from damrisk.write.swap.exchange import TWIN, replace_by_exchange, rescue_from_twin
from damrisk.write.swap.journal import INCOMPLETE, replace_by_moves, undo_moves
from damrisk.write.swap.manifest import plan_change, seal

LOCK = ".damrisk-lock"
WORK = ".damrisk-work"
NEW = "new"
NEARLY_FULL_BYTES = 1 << 20


@dataclass
class Staging:
    path: Path  # write every output here
    final: Path  # where the results went
    notice: str | None = None  # what the user must be told about that


@contextmanager
def output_folder(out: Path, *, inputs: Iterable[Path]) -> Iterator[Staging]:
    """Gather a result aside, and put it in `out` when the block ends without an error.

    `inputs` is read at the end, so the block may add to a list. Where `out` cannot be changed
    safely it is left as it was, and the result goes to a new folder that `notice` names.
    """
    folder = _real_folder(out)
    try:
        with _created(folder), _locked(folder, out), _workspace(folder) as work:
            staging = Staging(work / NEW, out)
            try:
                yield staging
            except Exception as error:
                # GDAL and SQLite have errors of their own for a full disk.
                if isinstance(error, DamriskError) or _free_bytes(work) > NEARLY_FULL_BYTES:
                    raise
                raise OSError("the disk is full") from error
            _publish(folder, staging, inputs)
    except OSError as error:
        raise OutputError(
            f"{out}: the results could not be written: {error}. Earlier results are kept. "
            "Check the free space and your permission to write there, or choose another folder."
        ) from error


def _real_folder(out: Path) -> Path:
    folder = Path(os.path.realpath(out))
    nearest = next((path for path in (folder, *folder.parents) if os.path.lexists(path)), None)
    if nearest is not None and not nearest.is_dir():
        raise InputError(f"{out}: --out: {nearest} is not a folder. Name a folder for the results.")
    if any(path.name == TWIN and path.parent.name.endswith(WORK) for path in _with_parents(folder)):
        raise InputError(
            f"{out}: --out: a run was stopped while it exchanged this folder. Change to the "
            "folder again by its full path, and repeat the command."
        )
    return folder


def _with_parents(folder: Path) -> tuple[Path, ...]:
    return (folder, *folder.parents)


def _free_bytes(folder: Path) -> int:
    return shutil.disk_usage(folder).free


@contextmanager
def _created(folder: Path) -> Iterator[None]:
    missing = [path for path in _with_parents(folder) if not path.exists()]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        yield
    except BaseException:
        for path in missing:
            with suppress(OSError):
                path.rmdir()
        raise


@contextmanager
def _locked(folder: Path, out: Path) -> Iterator[None]:
    """The system frees the lock of a killed run, so a lock file left behind stops nobody."""
    lock = FileLock(folder / LOCK, timeout=0)
    try:
        lock.acquire()
    except Timeout:
        raise OutputError(
            f"{out}: another damrisk run is writing to this folder. "
            "Wait for it to end, or choose another folder."
        ) from None
    try:
        yield
    finally:
        # Removed while still held, so that no other run's lock is removed. Windows refuses,
        # and there the library removes it.
        with suppress(OSError):
            (folder / LOCK).unlink()
        lock.release()


@contextmanager
def _workspace(folder: Path) -> Iterator[Path]:
    inside, beside = folder / WORK, folder.parent / f".{folder.name}{WORK}"
    for work in (inside, beside):
        _clear(folder, work)
    # Made inside, it inherits the folder's permissions; moving it out proves that files can move.
    work = inside
    work.mkdir()
    with suppress(OSError):
        work = inside.rename(beside)
    try:
        (work / NEW).mkdir()
        yield work
    finally:
        _clear(folder, work)


def _clear(folder: Path, work: Path) -> None:
    """Finish what a stopped run left half done, then remove its files."""
    if not os.path.lexists(work):
        return
    undo_moves(folder, work / NEW, work)
    rescue_from_twin(folder, work)
    for parent, subfolders, _ in os.walk(work):
        for path in (Path(parent, name) for name in subfolders):
            if not path.is_symlink() and not os.access(path, os.W_OK):
                path.chmod(stat.S_IRWXU)  # the twin of a read-only subfolder
    shutil.rmtree(work, ignore_errors=True)


def _publish(folder: Path, staging: Staging, inputs: Iterable[Path]) -> None:
    work = staging.path.parent
    change = plan_change(folder, seal(staging.path), inputs)
    obstacles = change.obstacles
    # A notice whose journal has gone can only be cleared by finishing a move.
    may_exchange = not (folder / INCOMPLETE).exists()
    if not obstacles and not (
        may_exchange and replace_by_exchange(folder, staging.path, work, change)
    ):
        try:
            replace_by_moves(folder, staging.path, work, change)
        except PermissionError as error:
            undo_moves(folder, staging.path, work)
            obstacles = [f"{Path(error.filename or folder).name} is locked by another program"]
    if obstacles:
        out, staging.final = staging.final, _keep_aside(folder, staging.path)
        staging.notice = (
            f"{out} was NOT updated, because {listing(obstacles, most=3)}. The new results are "
            f"in {staging.final}. To update {out}, close or move that file and run again."
        )
    elif change.left_over:
        staging.notice = (
            f"{staging.final} still holds {listing(change.left_over)} from an earlier run: "
            "edited files and inputs are never removed. They are no part of the new results."
        )


def _keep_aside(folder: Path, staging: Path) -> Path:
    home = staging.parent.parent  # beside the folder if we may write there, else inside it
    names = (f"{folder.name}-new{f'-{n}' if n > 1 else ''}" for n in count(1))
    return staging.rename(next(home / name for name in names if not os.path.lexists(home / name)))
