"""The last few answers of a slow calculation: a sheet asks for several parts of one, and then for its check."""

import hashlib
import io
import pickle
from collections.abc import Callable
from typing import Generic, TypeVar

T = TypeVar("T")


class Recent(Generic[T]):
    """Callers share an answer, so none may change it."""

    def __init__(self, most: int) -> None:
        self._most = most
        self._answers: dict[bytes, T] = {}

    def answer(self, question: object, work: Callable[[], T]) -> T:
        """`question` is everything that `work` depends on."""
        # Pickled, as TRUE equals 1; and without the memo, which would make equal questions differ.
        pickler = pickle.Pickler(pickled := io.BytesIO())
        pickler.fast = True
        pickler.dump(question)
        key = hashlib.sha256(pickled.getbuffer()).digest()
        found = self._answers[key] = self._answers.pop(key) if key in self._answers else work()
        if len(self._answers) > self._most:
            del self._answers[next(iter(self._answers))]
        return found

    def forget(self) -> None:
        self._answers.clear()
