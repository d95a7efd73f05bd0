"""Writes a file whole or not at all, so that a full disk leaves neither a partial file nor a damaged older one."""
import contextlib
import errno
import os
import secrets
import stat


def names_a_descriptor(path: str) -> bool:
    """Whether the path leads to an open descriptor of this process, as a link to /dev/stdout does."""
    while os.path.islink(path):
        folder = os.path.realpath(os.path.dirname(path))
        if folder == os.path.realpath("/proc/self/fd"):
            return True
        path = os.path.join(folder, os.readlink(path))
    return False


def write_whole_file(path: str, content: bytes) -> None:
    """A symbolic link stays one, and an older file's permissions are kept. A pipe, a device or an open descriptor
    cannot be replaced, and is written directly."""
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
    temporary = os.path.join(os.path.dirname(target), f"qis-{secrets.token_hex(8)}.tmp")
    try:
        with open(temporary, "xb") as stream:
            if mode is not None:
                with contextlib.suppress(PermissionError):  # of a file system without permissions
                    os.fchmod(stream.fileno(), mode & 0o777)
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        os.replace(temporary, target)
    except BaseException:
        with contextlib.suppress(OSError):
            os.remove(temporary)
        raise
