"""Writes a file whole or not at all, so that a full disk leaves neither a partial file nor a damaged older one."""
import contextlib
import errno
import os
import secrets
import stat
from typing import BinaryIO


def names_a_descriptor(path: str) -> bool:
    """Whether the path leads to an open descriptor of this process, as a link to /dev/stdout does."""
    while os.path.islink(path):
        folder = os.path.realpath(os.path.dirname(path))
        if folder == os.path.realpath("/proc/self/fd"):
            return True
        path = os.path.join(folder, os.readlink(path))
    return False


def write_to_disk(stream: BinaryIO, content: bytes) -> None:
    stream.write(content)
    stream.flush()
    os.fsync(stream.fileno())


def write_in_place(path: str, content: bytes) -> None:
    """Overwrites the file directly. If that fails, the file is emptied, so that a part is not taken for the whole."""
    try:
        with open(path, "wb") as stream:
            write_to_disk(stream, content)
    except OSError as error:
        with contextlib.suppress(OSError):
            os.truncate(path, 0)
            error.strerror = f"{error.strerror}. It is now empty"
        raise


def write_whole_file(path: str, content: bytes) -> None:
    """Writes a temporary file beside the target, and renames it. A symbolic link stays a link, and an older file's
    permissions are kept. A pipe, a device, an open descriptor and a file in a read-only folder cannot be replaced,
    and are written directly. io/bytes/whole_file.c does the same for the library."""
    try:
        mode = os.stat(path).st_mode
    except FileNotFoundError:
        mode = None
    if mode is not None and (not stat.S_ISREG(mode) or names_a_descriptor(path)):
        with open(path, "ab") as stream:
            stream.write(content)
        return
    if mode is not None and not os.access(path, os.W_OK):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES), path)
    target = os.path.realpath(path)
    if mode is not None and not os.access(os.path.dirname(target), os.W_OK):
        write_in_place(target, content)
        return
    temporary = os.path.join(os.path.dirname(target), f"qis-{secrets.token_hex(8)}.tmp")
    try:
        with open(temporary, "xb") as stream:
            if mode is not None:
                with contextlib.suppress(PermissionError):  # raised by a file system without permissions
                    os.fchmod(stream.fileno(), mode & 0o777)
            write_to_disk(stream, content)
        os.replace(temporary, target)
    except BaseException:
        with contextlib.suppress(OSError):
            os.remove(temporary)
        raise
