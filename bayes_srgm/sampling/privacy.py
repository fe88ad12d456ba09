"""Whether a file or a folder is this user's, and no one else can change it."""

import os
import sys
from pathlib import Path

if sys.platform == "win32":
    import ctypes
    import functools
    import msvcrt
    from ctypes import byref, c_void_p
    from ctypes.wintypes import DWORD, HANDLE, LPWSTR

    _SECURITY, _KERNEL = ctypes.WinDLL("advapi32"), ctypes.WinDLL("kernel32")
    _FILE, _OWNER_AND_ACCESS_LIST, _THIS_PROCESS, _TOKEN_USER = 1, 0x5, HANDLE(-4), 1
    _ALLOWS, _DENIES, _ONLY_FOR_CHILDREN = 0, 1, 0x8
    # To write, append, delete a child, delete, change the list, take over, and the generic two.
    _CHANGES = 0x2 | 0x4 | 0x40 | 0x10000 | 0x40000 | 0x80000 | 0x10000000 | 0x40000000
    # The system and the administrators are as root is elsewhere. The last stands for the owner.
    _TRUSTED = {"S-1-5-18", "S-1-5-32-544", "S-1-3-4"}

    class _Entry(ctypes.Structure):
        """ACCESS_ALLOWED_ACE, whose account begins at `account`."""

        _fields_ = (
            ("kind", ctypes.c_ubyte),
            ("flags", ctypes.c_ubyte),
            ("size", ctypes.c_ushort),
            ("rights", DWORD),
            ("account", DWORD),
        )

    def is_private(target: Path | int) -> bool:
        """`target` is a path or an open file's number. Its owner and its access list decide."""
        owner, entries, whole = c_void_p(), c_void_p(), c_void_p()
        asked = _FILE, _OWNER_AND_ACCESS_LIST, byref(owner), None, byref(entries), None
        if isinstance(target, int):
            handle = HANDLE(msvcrt.get_osfhandle(target))
            failure = _SECURITY.GetSecurityInfo(handle, *asked, byref(whole))
        else:
            failure = _SECURITY.GetNamedSecurityInfoW(os.fspath(target), *asked, byref(whole))
        if failure:
            raise ctypes.WinError(failure)
        try:
            # With no list, as on a FAT disk, anyone may do anything.
            if not (owner and entries):
                return False
            return {_name(owner), *_writers(entries)} <= {_user(), *_TRUSTED}
        finally:
            _KERNEL.LocalFree(whole)

    def _writers(entries: c_void_p) -> list[str]:
        writers, address, place = [], c_void_p(), 0
        while _SECURITY.GetAce(entries, place, byref(address)):
            entry = ctypes.cast(address, ctypes.POINTER(_Entry)).contents
            grants = entry.kind != _DENIES and not entry.flags & _ONLY_FOR_CHILDREN
            if grants and entry.rights & _CHANGES:
                account = c_void_p(ctypes.addressof(entry) + _Entry.account.offset)
                writers.append(_name(account) if entry.kind == _ALLOWS else "unknown")
            place += 1
        return writers

    @functools.cache
    def _user() -> str:
        token = (c_void_p * 32)()
        if not _SECURITY.GetTokenInformation(
            _THIS_PROCESS, _TOKEN_USER, token, ctypes.sizeof(token), byref(DWORD())
        ):
            raise ctypes.WinError()
        return _name(c_void_p(token[0]))

    def _name(account: c_void_p) -> str:
        text = LPWSTR()
        if not _SECURITY.ConvertSidToStringSidW(account, byref(text)):
            raise ctypes.WinError()
        name = str(text.value)
        _KERNEL.LocalFree(text)
        return name

else:

    def is_private(target: Path | int) -> bool:
        """`target` is a path or an open file's number. Its owner and its mode decide."""
        status = os.stat(target)  # noqa: PTH116 (it may be a number)
        return status.st_uid == os.getuid() and not status.st_mode & 0o022
