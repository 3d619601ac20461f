"""How busy the server's own process is. It draws every page, and can use only one core for that."""

import math
import threading
import time

_MEMORY_SECONDS = 1.0
_EASY_SHARE, _FULL_SHARE = 0.45, 0.65  # of a core


class _Meter:
    def __init__(self) -> None:
        self._lock, self._share = threading.Lock(), 0.0
        self._read = (time.monotonic(), time.process_time())

    def pressure(self) -> float:
        """From 0, with time to spare, to 1, where any more work would make pages queue."""
        with self._lock:
            (then, used_then), self._read = self._read, (time.monotonic(), time.process_time())
            passed, used = self._read[0] - then, self._read[1] - used_then
            if passed > 0:
                self._share += (used / passed - self._share) * -math.expm1(-passed / _MEMORY_SECONDS)
            return min(1.0, max(0.0, (self._share - _EASY_SHARE) / (_FULL_SHARE - _EASY_SHARE)))


pressure = _Meter().pressure
