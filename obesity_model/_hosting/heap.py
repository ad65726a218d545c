"""Keep Python and glibc from holding on to memory that is no longer used."""

import ctypes
import gc
import platform

_LIBC = ctypes.CDLL(None) if platform.libc_ver()[0] == "glibc" else None
_TRIM_THRESHOLD, _MMAP_THRESHOLD, _ARENA_MAX = -1, -3, -8


def configure_heap() -> None:
    """One heap for all threads, since each could not use what another frees.

    Arrays over 3 MB stay out of it, so that they go back to the system as soon as they are freed.
    """
    if _LIBC:
        _LIBC.mallopt(_ARENA_MAX, 1)
        _LIBC.mallopt(_TRIM_THRESHOLD, 16 << 20)
        _LIBC.mallopt(_MMAP_THRESHOLD, 3 << 20)


def trim_heap() -> None:
    """Free cycles, such as a workbook's cells, and give back the gaps between arrays."""
    gc.collect()
    if _LIBC:
        _LIBC.malloc_trim(0)


def settle_heap() -> None:
    """Exempt what start-up made from collection, which stops every thread while it looks."""
    trim_heap()
    gc.freeze()
