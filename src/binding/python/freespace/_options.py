"""Keywords as the library's options, and callables as its kernels."""
import difflib
import os
from collections.abc import Iterable, Mapping
from typing import Any, NoReturn, Optional

import numpy as np

from ._library import Call, define_callback, ffi, lib

OPERATOR_PREFIX = "mat_freespace_"

# Only for hints. Whether a keyword exists is for the library to say.
OPERATOR_KEYWORDS = """kernel screening exponent dipole dipole2 symbol profile boundary confinement
    basis tolerance method order sigma center expansion threads planner wisdom check""".split()

FLAGS = ("check", "monitor", "view", "converged_reason")


def _word(keyword: str, value: Any) -> str:
    if isinstance(value, (str, os.PathLike)):
        return os.fsdecode(value)
    if np.ndim(value):
        return ",".join(_word(keyword, entry) for entry in value)
    kind = np.asarray(value).dtype.kind
    if kind not in "iuf":
        raise TypeError(f"{keyword} takes real numbers or text, not {value!r}")
    if not np.isfinite(value):
        raise ValueError(f"{keyword} must be finite, not {value}")
    return str(int(value)) if value == int(value) and abs(value) < 2**31 else repr(float(value))


def set_option(call: Call, name: str, keyword: str, value: Any) -> None:
    """Sets -name. True gives the bare option, since some would take a word for a file's name."""
    if not keyword.isidentifier() or not keyword.isascii() or not keyword.islower():
        refuse(keyword, OPERATOR_KEYWORDS)
    # PETSc's own options keep their names. Of the library's, few are flags.
    if isinstance(value, (bool, np.bool_)) and (name == keyword or keyword in FLAGS):
        if not value and any(report in keyword for report in ("monitor", "view", "reason")):
            return
        word = ffi.NULL if value else b"false"
    else:
        call.words[keyword] = _word(keyword, value)
        word = os.fsencode(call.words[keyword])
        if not word or b"\0" in word:
            raise ValueError(f"{keyword} cannot be {value!r}")
    call(lib.PetscOptionsSetValue(ffi.NULL, f"-{name}".encode(), word))


def was_read(call: Call, name: str) -> bool:
    return bool(call.get("PetscBool", lib.PetscOptionsUsed, ffi.NULL, name.encode()))


def refuse(keyword: str, known: Iterable[str]) -> NoReturn:
    near = difflib.get_close_matches(keyword.lower(), set(known) - {keyword}, n=1)
    hint = f"; did you mean {near[0]!r}?" if near else ""
    raise TypeError(f"Unknown keyword {keyword!r}{hint}")


def reverse_axes(options: Mapping[str, Any], dim: int) -> dict[str, Any]:
    """The options for a grid whose `dim` axes are taken in reverse.

    The axes that the grid lacks stay where they are, so `confinement` and the rest of a direction
    do not change. A list of the wrong length is left for the library to refuse.
    """
    lengths = {"boundary": dim, "center": dim, "expansion": dim, "dipole": 3, "dipole2": 3}
    result = dict(options)
    for keyword in lengths.keys() & options.keys():
        value = options[keyword]
        if value is not None:
            words = _word(keyword, value).removesuffix(",").split(",")
            if len(words) == lengths[keyword]:
                result[keyword] = words[:dim][::-1] + words[dim:]
    return result


class UserKernel:
    """The callables among the keywords, which are taken out of them."""

    def __init__(self, options: dict[str, Any]) -> None:
        if callable(options.get("kernel")):
            if options.get("profile") is not None:
                raise TypeError("A callable kernel is the profile U(r), so give only one of them")
            options["profile"] = options.pop("kernel")
        self.functions = {name: options.pop(name, None) for name in ("symbol", "profile")}
        for name, function in self.functions.items():
            if function is None:
                continue
            if not callable(function):
                raise TypeError(f"{name} must be a function of one number, not {function!r}")
            if options.get("kernel") not in (None, "user"):
                raise ValueError(f"A {name} defines a kernel of its own, so leave out "
                                 f"kernel={options['kernel']!r}")
        self._handle: Optional[Any] = None

    def give_to(self, call: Call, operator: Any) -> None:
        """The operator may call the functions for as long as this object lives."""
        symbol, profile = (function is not None for function in self.functions.values())
        if symbol or profile:
            self._handle = ffi.new_handle(self.functions)
            call(lib.MatFreeSpaceSetUserKernel(operator, lib.OnSymbol if symbol else ffi.NULL,
                                               lib.OnProfile if profile else ffi.NULL,
                                               self._handle))


def _evaluate(name: str, x: float, value: Any, handle: Any) -> None:
    result = ffi.from_handle(handle)[name](np.float64(x))
    if not isinstance(result, float):
        array = np.asarray(result)
        if array.size != 1 or array.dtype.kind not in "biuf":
            raise TypeError(f"The kernel's {name} must return a real number, but at {x:g} it "
                            f"returned {result!r}")
        result = float(array.item())
    value[0] = result


define_callback("OnSymbol", lambda *arguments: _evaluate("symbol", *arguments), may_fail=True)
define_callback("OnProfile", lambda *arguments: _evaluate("profile", *arguments), may_fail=True)


def set_up_operator(call: Call, operator: Any, keywords: Mapping[str, Any]) -> UserKernel:
    """Gives a Mat all the keywords and sets it up. Keep the result as long as the Mat."""
    options = {keyword: value for keyword, value in keywords.items() if value is not None}
    kernel = UserKernel(options)
    kernel.give_to(call, operator)
    for keyword, value in options.items():
        set_option(call, OPERATOR_PREFIX + keyword, keyword, value)
    call(lib.FsOperatorSetFromOptions(operator))
    for keyword in options:
        if not was_read(call, OPERATOR_PREFIX + keyword):
            refuse(keyword, OPERATOR_KEYWORDS)
    call(lib.MatFreeSpaceSetUp(operator))
    return kernel
