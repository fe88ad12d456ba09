"""Many large results, with their arrays in a temporary file and not in memory."""

import mmap
import pickle
import tempfile
from typing import IO, Any, NamedTuple, Self

_IN_MEMORY = 200_000_000
_SMALL = 4096
_ALIGNMENT = 64


class _Spilled(NamedTuple):
    pickled: bytes
    arrays: list[slice]


class Results:
    """A list whose arrays, past the first 200 MB, are read from the disk only when they are used.

    The file has no name, and goes with the last of them. Without room for it, they stay in memory.
    """

    def __init__(self) -> None:
        self._items: list[Any] = []
        self._size = 0
        self._file: IO[bytes] | None = None

    def append(self, item: Any) -> None:
        arrays: list[memoryview] = []

        def stays(buffer: pickle.PickleBuffer) -> bool:
            if large := buffer.raw().nbytes > _SMALL:
                arrays.append(buffer.raw())
            return not large

        if not isinstance(item, Exception):
            try:
                pickled = pickle.dumps(item, 5, buffer_callback=stays)
                self._size += sum(map(len, arrays))
                if arrays and self._size > _IN_MEMORY:
                    item = _Spilled(pickled, [self._write(array) for array in arrays])
            except (OSError, pickle.PicklingError, AttributeError, TypeError):
                pass
        self._items.append(item)

    def all(self) -> list[Any]:
        if not (self._file and any(isinstance(item, _Spilled) for item in self._items)):
            return self._items
        whole = memoryview(mmap.mmap(self._file.fileno(), 0, access=mmap.ACCESS_COPY))
        return [
            pickle.loads(item.pickled, buffers=[whole[place] for place in item.arrays])
            if isinstance(item, _Spilled)
            else item
            for item in self._items
        ]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._file:
            self._file.close()

    def _write(self, array: memoryview) -> slice:
        self._file = self._file or tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
        start = self._file.seek(-self._file.tell() % _ALIGNMENT, 1)
        if self._file.write(array) != len(array):
            raise OSError("The disk is full.")
        return slice(start, start + len(array))
