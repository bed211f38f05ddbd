"""What this process holds, three ways. A leak shows in `blocks` or `heap`; `mb` also counts what malloc keeps."""

import ctypes
import gc
import sys
from pathlib import Path

_FIELDS = ("arena", "ordblks", "smblks", "hblks", "hblkhd", "usmblks", "fsmblks", "uordblks", "fordblks", "keepcost")


class _Mallinfo(ctypes.Structure):
    _fields_ = [(name, ctypes.c_size_t) for name in _FIELDS]


def _resident_megabytes():
    status = Path("/proc/self/status")
    lines = status.read_text().splitlines() if status.exists() else []
    return next((int(line.split()[1]) / 1024 for line in lines if line.startswith("VmRSS")), 0)


def _heap_megabytes():
    """In use by large Python objects and by C libraries. Only glibc tells."""
    ask = getattr(ctypes.CDLL(None), "mallinfo2", None) if sys.platform == "linux" else None
    if ask is None:
        return 0
    ask.restype = _Mallinfo
    found = ask()
    return (found.uordblks + found.hblkhd) / 2**20


def held():
    gc.collect()
    return {"blocks": sys.getallocatedblocks(), "heap": _heap_megabytes(), "mb": _resident_megabytes()}
