"""A progress bar on standard error."""
import sys
import time
from typing import Union

Setting = Union[bool, float, None]


def _is_interactive() -> bool:
    return "ipykernel" in sys.modules or bool(sys.stderr and sys.stderr.isatty())


class Progress:
    """Stays silent through short runs. In a log file it writes whole lines, and seldom.

    `setting` is None for that default, False for nothing, True for a bar at once, or the seconds
    between updates.
    """

    def __init__(self, title: str, setting: Setting) -> None:
        self._title = title
        self._in_place = setting is True or _is_interactive()
        self._interval = 0.2 if self._in_place else 10.0
        delay = 0 if setting is True else max(self._interval, 2)
        if setting is not None and setting is not True:
            delay = self._interval = float(setting) or float("inf")
        self._start = time.monotonic()
        self._due = self._start + delay
        self._width = 0

    def show(self, fraction: float, detail: str) -> None:
        now = time.monotonic()
        if now < self._due or not sys.stderr:
            return
        self._due = now + self._interval
        fraction = min(max(fraction, 0), 1)
        bar = "#" * round(20 * fraction)
        line = f"{self._title} [{bar:20}] {fraction:4.0%} {now - self._start:.0f} s, {detail}"
        if self._in_place:
            self._width = max(self._width, len(line))
            print("\r" + line.ljust(self._width), end="", file=sys.stderr, flush=True)
        else:
            print(line, file=sys.stderr, flush=True)

    def clear(self) -> None:
        if self._width:
            print("\r" + " " * self._width + "\r", end="", file=sys.stderr, flush=True)
        self._width = 0
