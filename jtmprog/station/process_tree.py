"""Kills a program together with its child processes, such as the script behind a batch file."""

import os
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

if sys.platform == "win32":
    import ctypes
    from ctypes import wintypes

    _SET_QUOTA_AND_TERMINATE = 0x0101  # the rights that putting a process in a job takes
    _kernel = ctypes.WinDLL("kernel32")
    _kernel.CreateJobObjectW.restype = _kernel.OpenProcess.restype = wintypes.HANDLE

    @contextmanager
    def killer_of(pid: int) -> Iterator[Callable[[], object]]:
        """Yield a function that kills a newly started process and its children, through a Windows job object."""
        job = wintypes.HANDLE(_kernel.CreateJobObjectW(None, None))
        process = wintypes.HANDLE(_kernel.OpenProcess(_SET_QUOTA_AND_TERMINATE, False, pid))
        try:
            _kernel.AssignProcessToJobObject(job, process)
            yield lambda: _kernel.TerminateJobObject(job, 1)
        finally:
            _kernel.CloseHandle(process)
            _kernel.CloseHandle(job)

else:

    @contextmanager
    def killer_of(pid: int) -> Iterator[Callable[[], object]]:
        """Yield a function that kills the process group of a process that was started in its own session."""

        def kill() -> None:
            with suppress(OSError):
                os.killpg(pid, signal.SIGKILL)

        yield kill
