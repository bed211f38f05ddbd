"""Create an owner-only file on Windows, which ignores a file's mode and needs an ACL instead."""

import ctypes
import msvcrt
import os
import sys
from contextlib import ExitStack
from ctypes import byref, wintypes
from pathlib import Path

assert sys.platform == "win32"

_GENERIC_WRITE = 0x40000000
_CREATE_NEW = 1
_FILE_ATTRIBUTE_NORMAL = 0x80
_FILE_PERSISTENT_ACLS = 0x8
_TOKEN_QUERY = 0x8
_TOKEN_USER = 1
_SDDL_REVISION = 1
_THIS_PROCESS = wintypes.HANDLE(-1)
_INVALID_HANDLE = wintypes.HANDLE(-1).value

_kernel = ctypes.WinDLL("kernel32", use_last_error=True)
_security = ctypes.WinDLL("advapi32", use_last_error=True)
_kernel.CreateFileW.restype = wintypes.HANDLE


class _SecurityAttributes(ctypes.Structure):
    _fields_ = (("length", wintypes.DWORD), ("descriptor", wintypes.LPVOID), ("inherit_handle", wintypes.BOOL))


def create_private(path: Path) -> int:
    """Create a file whose ACL names only this user and inherits nothing. Return its descriptor."""
    descriptor = wintypes.LPVOID()
    convert = _security.ConvertStringSecurityDescriptorToSecurityDescriptorW
    _check(convert(f"D:P(A;;FA;;;{_user_sid()})", _SDDL_REVISION, byref(descriptor), None))
    try:
        attributes = _SecurityAttributes(ctypes.sizeof(_SecurityAttributes), descriptor, False)
        handle = _kernel.CreateFileW(
            str(path), _GENERIC_WRITE, 0, byref(attributes), _CREATE_NEW, _FILE_ATTRIBUTE_NORMAL, None
        )
        _check(handle != _INVALID_HANDLE)
    finally:
        _kernel.LocalFree(descriptor)
    return msvcrt.open_osfhandle(handle, os.O_WRONLY)


def is_private(descriptor: int) -> bool:
    """Return whether the file's disk supports ACLs."""
    handle, flags = wintypes.HANDLE(msvcrt.get_osfhandle(descriptor)), wintypes.DWORD()
    answered = _kernel.GetVolumeInformationByHandleW(handle, None, 0, None, None, byref(flags), None, 0)
    return bool(answered and flags.value & _FILE_PERSISTENT_ACLS)


def _user_sid() -> str:
    """Return the user's own SID. The default owner of an administrator's file is the whole Administrators group."""
    token, text = wintypes.HANDLE(), wintypes.LPWSTR()
    user = (wintypes.LPVOID * 32)()  # a TOKEN_USER, which starts with a pointer to the SID that follows it
    with ExitStack() as cleanup:
        _check(_security.OpenProcessToken(_THIS_PROCESS, _TOKEN_QUERY, byref(token)))
        cleanup.callback(_kernel.CloseHandle, token)
        _check(_security.GetTokenInformation(token, _TOKEN_USER, user, ctypes.sizeof(user), byref(wintypes.DWORD())))
        _check(_security.ConvertSidToStringSidW(wintypes.LPVOID(user[0]), byref(text)))
        cleanup.callback(_kernel.LocalFree, text)
        return str(text.value)


def _check(succeeded: int) -> None:
    if not succeeded:
        raise ctypes.WinError(ctypes.get_last_error())
