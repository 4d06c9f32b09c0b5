"""The tokenizer of libsge, on numpy arrays."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from sge_cffi._native.library import check, ffi, lib

if TYPE_CHECKING:
    from numpy.typing import NDArray

WORD: int = lib.SGE_TEXT_WORD


class SplitError(Exception):
    """The text has a bad quote, or too many fields, on `line` (from 1)."""

    def __init__(self, line: int) -> None:
        super().__init__(line)
        self.line = line


def split(
    text: bytes, separator: str, comments: str
) -> tuple[NDArray[np.uint32], NDArray[np.uint32], list[str]]:
    """Returns the fields' codes, each line's first field and one past the last, and the words."""
    mark = separator.encode() or b"\0"
    sizes = ffi.new("uint64_t[3]")
    check(lib.sge_text_measure(text, len(text), mark, sizes))
    fields = np.empty(sizes[0], np.uint32)
    starts = np.empty(sizes[1] + 1, np.uint32)
    words = np.empty(sizes[2], np.uint8)
    starts[0] = 0
    status = lib.sge_text_split(
        text,
        len(text),
        mark,
        comments.encode(),
        ffi.from_buffer("uint32_t[]", fields),
        ffi.from_buffer("uint32_t[]", starts[1:]),
        ffi.from_buffer("char[]", words),
        sizes,
    )
    if status == lib.SGE_ERROR_ARGUMENT:
        raise SplitError(sizes[1] + 1)
    check(status)
    distinct = words[: sizes[2] - 1].tobytes().decode().split("\0")
    return fields[: sizes[0]], starts[: sizes[1] + 1], distinct


def number(values: NDArray[np.uint32]) -> NDArray[np.uint32]:
    """Replaces each value, in place, by its index in the distinct values that it returns."""
    distinct = np.empty(values.size, np.uint32)
    found = ffi.new("size_t *")
    check(
        lib.sge_text_number(
            ffi.from_buffer("uint32_t[]", values, require_writable=True),
            values.size,
            ffi.from_buffer("uint32_t[]", distinct),
            found,
        )
    )
    return distinct[: found[0]].copy()
