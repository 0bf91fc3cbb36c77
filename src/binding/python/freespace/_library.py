"""Calls into the C library, with its errors as exceptions and its warnings as Python's."""
import re
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from importlib import import_module
from types import FrameType
from typing import Any, Optional

_native = import_module("._native", __package__)
ffi: Any = _native.ffi
lib: Any = _native.lib

VERSION = ".".join(str(getattr(lib, f"FREESPACE_VERSION_{part}"))
                   for part in ("MAJOR", "MINOR", "PATCH"))

_WARNING = "freespace: warning: "
_RENAMED = {"-nls_nonlocal": "long_range", "-ts_dt": "dt", "NLSSolve()": "ground_state()",
            "call MatFreeSpaceSetUserKernel()": "give symbol or profile"}
_BAD_INPUT = {lib.PETSC_ERR_USER_INPUT, lib.PETSC_ERR_SUP, lib.PETSC_ERR_FP, lib.PETSC_ERR_ARG_SIZ,
              lib.PETSC_ERR_ARG_WRONG, lib.PETSC_ERR_ARG_OUTOFRANGE, lib.PETSC_ERR_ARG_INCOMP,
              lib.PETSC_ERR_ARG_WRONGSTATE, lib.PETSC_ERR_ARG_UNKNOWN_TYPE}

# The C library has a lock too, but Ctrl-C cannot interrupt a wait for that one.
_turn = threading.RLock()
_open_calls: list["Call"] = []


class FreeSpaceWarning(UserWarning):
    """A result may be less accurate than it looks, or a setting has no effect."""


def warn(text: str) -> None:
    """Warns at the line of the user's code that called the package."""
    frame: Optional[FrameType] = sys._getframe()
    level, own = 1, (__package__, "contextlib")
    while frame and frame.f_globals.get("__name__", "").split(".")[0] in own:
        frame, level = frame.f_back, level + 1
    warnings.warn(text, FreeSpaceWarning, stacklevel=level)


class Call:
    """A span of work in the library. Calling it with a C function's status raises the error.

    `axes` names the library's axes in the user's terms: "zyx" if it sees an array transposed.
    """

    def __init__(self, axes: str) -> None:
        self.axes = axes
        self.cleanup = ExitStack()
        self.warnings: list[str] = []
        self.words: dict[str, str] = {}  # the options' values, by keyword
        self.raised: Optional[BaseException] = None  # by a callback
        self.excusable = False  # that exception counts only if the C code fails
        self._printed, self._length = ffi.new("char **"), ffi.new("size_t *")
        self._stream: Any = None
        self._delivered = 0

    def __call__(self, status: int) -> None:
        raised, self.raised = self.raised, None
        if raised and (status or not self.excusable):
            raise raised
        if status:
            message = self._reword(ffi.string(lib.FsCallMessage()).decode(errors="replace"))
            if status == lib.PETSC_ERR_MEM:
                raise MemoryError(message)
            raise (ValueError if status in _BAD_INPUT else RuntimeError)(message)

    def get(self, ctype: str, function: Callable[..., int], *arguments: Any) -> Any:
        """What a C function returns through its last argument."""
        result = ffi.new(f"{ctype} *")
        self(function(*arguments, result))
        return result[0]

    def create(self, ctype: str, function: Callable[..., int], *arguments: Any) -> Any:
        """Like get(), for an object that is destroyed when the call ends."""
        result = ffi.new(f"{ctype} *")
        self.cleanup.callback(getattr(lib, f"{ctype}Destroy"), result)
        self(function(*arguments, result))
        return result[0]

    def keep(self, data: Any) -> Any:
        """Keeps C data alive until the call ends."""
        self.cleanup.callback(id, data)
        return data

    def warn(self, text: str) -> None:
        self.warnings.append(text)
        warn(text)

    def deliver_warnings(self) -> None:
        for text in self._collect_warnings():
            warn(text)

    def _collect_warnings(self) -> list[str]:
        """Lists what the library has printed to PETSc's standard error since the last look."""
        lib.fflush(self._stream)
        printed = ffi.unpack(self._printed[0], self._length[0])[self._delivered:]
        self._delivered += len(printed)
        texts = [self._reword(line.removeprefix(_WARNING))
                 for line in printed.decode(errors="replace").splitlines()]
        self.warnings += texts
        return texts

    def _capture(self, stack: ExitStack) -> None:
        self._stream = lib.open_memstream(self._printed, self._length)
        if not self._stream:
            raise MemoryError
        stack.callback(self._free)
        stack.callback(lib.fclose, self._stream)
        stack.callback(setattr, lib, "PETSC_STDERR", lib.PETSC_STDERR)
        lib.PETSC_STDERR = self._stream

    def _free(self) -> None:
        lib.free(self._printed[0])

    def _reword(self, text: str) -> str:
        """Turns options into keywords, and the library's axes into the user's."""
        # PETSc quotes a value that it cannot parse, but not its option.
        quoted = re.match(r"(?:Input string|Unknown logical value:) (\S+)", text)
        for keyword, word in self.words.items():
            if quoted and quoted[1] in (word, *word.split(",")):
                return f"{keyword} cannot be {word}: {text}"
        for name, own in _RENAMED.items():
            text = text.replace(name, own)
        text = re.sub(r"(-nls_\w+|-mat_freespace_\w+) (?=\d)", r"\1=", text)
        text = re.sub(r"(?<![\w-])-(mat_freespace_|nls_|(?=ts_|eps_))", "", text)
        return re.sub(r"(?:(?<=along )|(?<=across )|(?<=axis ))[xyz]\b|\b[xyz](?= axis)",
                      lambda axis: self.axes["xyz".index(axis[0])], text)


@contextmanager
def call(axes: str = "xyz") -> Iterator[Call]:
    """Opens a Call. Other threads wait for its end, and its options end with it."""
    this, state = Call(axes), ffi.new("FsCall *")
    with _turn, ExitStack() as stack:
        try:
            this(lib.FsCallBegin(state))
            this._capture(stack)
            stack.callback(this._collect_warnings)  # a failed solve's state still lists them
            _open_calls.append(this)
            stack.callback(_open_calls.pop)
            with this.cleanup:
                yield this
            this.deliver_warnings()
        finally:
            lib.FsCallEnd(state, 0)


def _keep_exception(may_fail: bool, _kind: Any, error: BaseException, traceback: Any) -> None:
    if _open_calls:
        _open_calls[-1].raised = error.with_traceback(traceback)
        _open_calls[-1].excusable = may_fail and isinstance(error, Exception)
    else:  # petsc4py has called, and will raise an error of its own
        sys.excepthook(type(error), error, traceback)


def define_callback(name: str, function: Callable[..., None], may_fail: bool = False) -> None:
    """Gives a C callback its body. An exception in it unwinds the C code, and is raised again.
    With `may_fail`, it is dropped if the C code succeeds all the same, unless it is an interrupt.
    """
    def body(*arguments: Any) -> int:
        function(*arguments)
        return 0

    ffi.def_extern(name, error=lib.PETSC_ERR_USER, onerror=partial(_keep_exception, may_fail))(body)


def address(array: Any) -> Any:
    """The first element of an array of doubles. The caller keeps the array alive."""
    return ffi.cast("double *", array.__array_interface__["data"][0])
