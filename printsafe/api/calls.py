"""What every public function does alike: refuse an argument of the wrong type, and log the call."""

import inspect
import logging
import os
import time
from collections import Counter
from collections.abc import Callable, Iterable
from functools import wraps
from numbers import Integral, Real
from types import NoneType, UnionType
from typing import Any, Literal, ParamSpec, TypeVar, Union, get_args, get_origin

from printsafe.errors import InputError, PrintsafeError
from printsafe.files.atomic import StrPath

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_NUMBERS: dict[object, type] = {int: Integral, float: Real}  # numpy's too
_WORDS = {
    os.PathLike: "a path", str: "text", int: "a whole number", float: "a number", bool: "True or False",
    NoneType: "None", Callable: "a function", Iterable: "a list",
}  # fmt: skip

_log = logging.getLogger("printsafe.api")
_log.addHandler(logging.NullHandler())  # results carry the same warnings, so Python's last resort need not print them


def public_call(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Most types are judged only once a call has failed, so whatever behaves like the stated type still serves."""
    signature, name = inspect.signature(function), function.__name__
    parameters = signature.parameters

    def refuse_wrong_types(given: dict[str, Any]) -> None:
        for argument, value in given.items():
            stated = parameters[argument].annotation
            if not _fits(value, stated):
                kind = type(value).__name__
                raise InputError(f"{name}(): `{argument}` cannot take this {kind}; give {_in_words(stated)}")

    @wraps(function)
    def call(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        try:
            given = signature.bind(*arguments, **keywords).arguments
        except TypeError:
            return function(*arguments, **keywords)  # Python's own words for a missing or unknown argument
        refuse_wrong_types({key: one for key, one in given.items() if _is_urgent(one, parameters[key].annotation)})
        started = time.monotonic()
        try:
            result = function(*arguments, **keywords)
        except (TypeError, AttributeError, ValueError) as error:
            if not isinstance(error, PrintsafeError):
                refuse_wrong_types(given)
            raise
        for warning in getattr(result, "warnings", ()):
            _log.warning("%s: %s", name, warning)
        _log.info("%s took %.2f s%s", name, time.monotonic() - started, _verdicts(result))
        return result

    return call


def _is_urgent(value: object, stated: Any) -> bool:
    """Paths are judged at once: a generator would fail too late, and `open` takes a number for a file descriptor."""
    if stated == StrPath:
        return not isinstance(value, bytes)
    return isinstance(value, int) and value > 0 and os.PathLike in _kinds(stated)


def _verdicts(result: object) -> str:
    counts = Counter(one.verdict for one in result if hasattr(one, "verdict")) if isinstance(result, list) else {}
    return "".join(f", {count} {verdict}" for verdict, count in counts.items())


def _choices(stated: Any) -> tuple[Any, ...]:
    return get_args(stated) if get_origin(stated) in (Union, UnionType) else (stated,)


def _kinds(stated: Any) -> list[Any]:
    return [get_origin(choice) or choice for choice in _choices(stated)]


def _fits(value: object, stated: Any) -> bool:
    """Anything fits a type that is stated in quotes, or that cannot be tested."""
    for choice, kind in zip(_choices(stated), _kinds(stated), strict=True):
        if kind is Any or kind is Literal or not isinstance(kind, type):
            return True
        if isinstance(value, _NUMBERS.get(kind, kind)):
            listed = isinstance(value, list | tuple | bytes) and issubclass(kind, Iterable) and get_args(choice)
            if not listed or all(_fits(item, get_args(choice)[0]) for item in value):  # type: ignore[attr-defined]
                return True
    return False


def _in_words(stated: Any) -> str:
    kinds = _kinds(stated)
    kinds = [kind for kind in kinds if kind is not str or os.PathLike not in kinds]
    return " or ".join(_WORDS.get(kind) or f"a {getattr(kind, '__name__', kind)}" for kind in kinds)
