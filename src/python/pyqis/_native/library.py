"""Wraps the functions of qis.h with ctypes, which releases the interpreter lock for each call."""
from __future__ import annotations

import ctypes
import functools
import threading
from collections.abc import Iterator
from ctypes import POINTER, byref, c_char_p, c_int, c_size_t, c_void_p
from pathlib import Path
from typing import Any

import numpy as np

from .._errors import InputError, QisError
from .._types import Array, InputBuffer

BAD_INPUT = 2  # the library's return code for bad usage or input
REAL, COMPLEX, INTEGER, TEXT, BYTE, STRING = range(6)  # the types of an array's elements in qis.h
SUMMARY, TABLE, RUN = range(3)  # the parts of a result that qis_item can list
STATUSES = ["running", "converged", "boundary", "max-iterations", "stalled", "infeasible", "interrupted"]
DTYPES = {REAL: "f8", COMPLEX: "c16", INTEGER: "i8", BYTE: "i1"}
HIDDEN_PATHS = ("settings/", "problem/operators", "problem/records")  # left out of Result.arrays


class CArray(ctypes.Structure):
    """The struct by which qis.h describes an array: its element type, its shape and the address of its data."""
    _fields_ = [("type", c_int), ("axes", c_int), ("extent", c_size_t * 3), ("text_bytes", c_size_t),
                ("data", c_void_p)]


# For each function qis_NAME, its return type and the types of its arguments after the solver
SIGNATURES: dict[str, tuple[Any, list[Any]]] = {
    "create_fortran": (c_int, [POINTER(c_void_p)]),
    "destroy": (None, []),
    "message": (c_char_p, []),
    "warning": (c_char_p, [c_size_t]),
    "set_command": (c_int, [c_char_p]),
    "set_option": (c_int, [c_char_p, c_char_p]),
    "set_flag": (c_int, [c_char_p, c_int]),
    "add_operand": (c_int, [c_char_p]),
    "put_text": (c_int, [c_char_p, c_char_p, c_size_t]),
    "put_columns": (c_int, [c_char_p, POINTER(c_char_p), POINTER(CArray)]),
    "put_array": (c_int, [c_char_p, POINTER(CArray)]),
    "solve": (c_int, [POINTER(c_int)]),
    "manage_threads": (None, [c_int]),
    "interrupt": (None, []),
    "describe_progress": (None, [c_char_p, c_size_t]),
    "describe_warning": (None, [c_size_t, c_char_p, c_size_t]),
    "item": (c_char_p, [c_int, c_size_t, POINTER(CArray)]),
    "export": (c_int, [c_char_p]),
}


@functools.lru_cache(maxsize=None)
def library() -> ctypes.CDLL:
    try:
        loaded = ctypes.CDLL(str(Path(__file__).parents[1] / "lib" / "libqis.so"))
    except OSError as error:
        raise QisError(f"libqis cannot be loaded: {error}. On a cluster, load the modules that it was built with. "
                       "In a checkout, put build/python on the path, or pip install it") from None
    for name, (result, arguments) in SIGNATURES.items():
        function = getattr(loaded, f"qis_{name}")
        function.restype, function.argtypes = result, [c_void_p, *arguments]
    return loaded


def encoded(text: str) -> bytes:
    if "\0" in text:
        raise InputError(f"{text!r} is not text: it has a zero byte")
    return text.encode(errors="surrogateescape")  # a file's name need not be UTF-8


def c_string_array(texts: list[str]) -> Any:
    joined = "".join(texts)
    is_plain = joined.isascii() and "\0" not in joined
    return (c_char_p * len(texts))(*(map(str.encode, texts) if is_plain else map(encoded, texts)))


def copy_item(item: CArray) -> Any:
    """Copies an item from the library: a single value as a Python number or string, an array as a NumPy array.

    Text within an array stays bytes.
    """
    if not item.axes and item.type == TEXT:
        return ctypes.string_at(item.data).decode(errors="replace")
    if not item.axes:
        number: Any = ctypes.c_int64 if item.type == INTEGER else ctypes.c_double
        return number.from_address(item.data).value
    found = np.empty(item.extent[:item.axes], f"S{item.text_bytes}" if item.type == TEXT else DTYPES[item.type])
    ctypes.memmove(found.ctypes.data, item.data, found.nbytes)
    return found


class BlasThreads:
    """Restores the number of BLAS threads when the last concurrent solve ends, since NumPy may share that BLAS."""

    def __init__(self) -> None:
        self.lock = threading.Lock()
        # The number of running solves, and the number of BLAS threads before the first of them began
        self.users = self.own = 0

    def __enter__(self) -> int:
        with self.lock:
            self.own = self.own if self.users else library().qis_swap_threads(0)
            self.users += 1
            return self.own

    def __exit__(self, *error: object) -> None:
        with self.lock:
            self.users -= 1
            if not self.users:
                library().qis_swap_threads(self.own)


BLAS_THREADS = BlasThreads()


class Solver:
    """A qis_solver. `borrowed` keeps alive the inputs that the library points to and does not copy."""

    def __init__(self, communicator: int | None) -> None:
        self.handle = c_void_p()
        self.borrowed: list[Any] = []
        code = library().qis_create_fortran(None if communicator is None else byref(c_int(communicator)),
                                            byref(self.handle))
        if code:
            error = self.error(code)
            self.close()
            raise error

    def close(self) -> None:
        handle, self.handle = self.handle, c_void_p()
        library().qis_destroy(handle)
        self.borrowed.clear()

    def error(self, code: int) -> Exception:
        """The exception for the library's return code `code`, with the library's message."""
        return (InputError if code == BAD_INPUT else QisError)(
            library().qis_message(self.handle).decode(errors="replace"))

    def call(self, function: str, *arguments: Any) -> None:
        """Calls qis_<function> on this solver, and raises an exception if it fails."""
        code = getattr(library(), f"qis_{function}")(
            self.handle, *(encoded(one) if isinstance(one, str) else one for one in arguments))
        if code:
            raise self.error(code)

    def as_c_array(self, data: Array | list[str]) -> CArray:
        """Describes the data to the library without a copy. An array must be contiguous, and hold
        byte strings or one of the types in DTYPES.
        """
        if isinstance(data, list):
            self.borrowed.append(c_string_array(data))
            return CArray(STRING, 1, (len(data), 0, 0), 0, ctypes.addressof(self.borrowed[-1]))
        self.borrowed.append(data)
        kind = next((kind for kind, dtype in DTYPES.items() if data.dtype == dtype), TEXT)
        return CArray(kind, data.ndim, data.shape[:3], data.itemsize, data.ctypes.data)

    def put(self, name: str, buffer: InputBuffer) -> None:
        """Gives the library an input in memory, which the command line can then refer to by `name`."""
        if buffer.array is not None:
            self.call("put_array", name, self.as_c_array(buffer.array))
            return
        self.borrowed.append(buffer.text)
        self.call("put_text", name, buffer.text, len(buffer.text))
        for titles, data in buffer.columns:
            self.call("put_columns", name, c_string_array(titles), self.as_c_array(data))

    def solve(self) -> str:
        status = c_int()
        with BLAS_THREADS as most:
            library().qis_manage_threads(self.handle, most)
            self.call("solve", byref(status))
        return STATUSES[status.value] if status.value < len(STATUSES) else "failed"

    def interrupt(self) -> None:
        library().qis_interrupt(self.handle)

    def describe(self, what: str, *index: int) -> str:
        """The current "progress" or a "warning" as text. It may be called while another thread solves."""
        text = ctypes.create_string_buffer(2048)
        getattr(library(), f"qis_describe_{what}")(self.handle, *index, text, len(text))
        return text.value.decode(errors="replace")

    def warnings(self) -> list[str]:
        found: list[str] = []
        while (line := library().qis_warning(self.handle, len(found))) is not None:
            found.append(line.decode(errors="replace"))
        return found

    def items(self, part: int) -> Iterator[tuple[str, Any]]:
        """Yields the name and a copy of each item in one part of the result: SUMMARY, TABLE or RUN."""
        item, index, next_item = CArray(), 0, library().qis_item
        while (name := next_item(self.handle, part, index, item)) is not None:
            name, index = name.decode(errors="replace"), index + 1
            if part != RUN or not name.startswith(HIDDEN_PATHS):
                yield name, copy_item(item)
