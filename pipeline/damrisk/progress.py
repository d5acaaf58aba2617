"""How a long job tells its caller how far it is."""

from collections.abc import Callable

# Called with what is being done now, and the share of the whole job that is finished.
Progress = Callable[[str, float], None]


def silent(stage: str, done: float) -> None:
    """Report nothing."""


def part_of(progress: Progress, start: float, end: float) -> Progress:
    """Let a step count from 0 to 1 while the whole job goes from `start` to `end`."""
    return lambda stage, done: progress(stage, start + done * (end - start))
