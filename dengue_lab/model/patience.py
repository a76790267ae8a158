"""A time limit for algebra that may never finish."""

import ctypes
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from .errors import ModelError

SECONDS = 15.0


class OutOfReach(ModelError):
    """The algebra is too long, or has no closed form."""


@contextmanager
def time_limit(message: str, seconds: float | None = None) -> Iterator[None]:
    """Interrupt the block after `seconds` and raise OutOfReach. Limits may be nested.

    Signals work neither on Windows nor outside the main thread, and a second process would
    have to import SymPy again. So a timer asks the interpreter to raise in this thread.
    """

    class Expired(BaseException):  # not an Exception: SymPy catches those
        pass

    thread = ctypes.c_ulong(threading.get_ident())
    finished, lock = threading.Event(), threading.Lock()

    def watch() -> None:
        wait = SECONDS if seconds is None else seconds
        while not finished.wait(wait):
            with lock:
                if not finished.is_set():
                    ctypes.pythonapi.PyThreadState_SetAsyncExc(thread, ctypes.py_object(Expired))
            wait = 1.0  # again, in case a finaliser swallowed it

    try:
        try:
            threading.Thread(target=watch, daemon=True).start()
            yield
        finally:
            with lock:
                finished.set()
    except Expired:
        finished.set()
        raise OutOfReach(message) from None
