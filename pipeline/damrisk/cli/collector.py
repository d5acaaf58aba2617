"""The garbage collector's settings, for a process that is damrisk's alone."""

import atexit
import gc

OBJECTS_BETWEEN_COLLECTIONS = 200_000


def collect_seldom() -> None:
    """Imports and parcels make many objects that live to the end: searching them is wasted time."""
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
