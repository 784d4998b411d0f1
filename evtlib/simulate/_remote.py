"""Running a chunk in another process, and bringing back its warnings and its error.

The plan and the reply are bytes, so a Dask scheduler needs neither evtlib nor the estimators.
"""

import inspect
import io
import marshal
import pickle
import sys
import threading
import traceback
import warnings
from collections.abc import Callable
from types import CodeType
from typing import Any, NamedTuple, cast

import numpy as np

from evtlib._errors import InputError, TailWarning, warn
from evtlib.simulate._plan import ChunkSums, StudyPlan

# Warning filters belong to the whole process, so its threads take their chunks in turn.
_LOCK = threading.Lock()


class _CaughtWarning(NamedTuple):
    """A warning, and where it points. Without a module, that is at the caller of the study."""

    warning: Warning
    filename: str
    lineno: int
    module: str | None


def dump_plan(plan: StudyPlan) -> bytes:
    """In the caller. Lambdas and a notebook's functions go by value."""
    for name, part in [("The design", plan.design), *plan.estimators.items()]:
        try:
            _dumps(part)
        except Exception as error:
            raise InputError(
                f"{name} cannot be sent to a worker: {error}. Remove what it refers to that "
                "cannot be copied, such as an open file, or use jobs=1."
            ) from error
    return _dumps((plan, np.geterr()))


def run_chunk(payload: bytes, chunk: int) -> bytes:
    """In the worker."""
    raised: list[_CaughtWarning] = []
    outcome: ChunkSums | Exception
    with _LOCK:
        try:
            plan, floating_point = _load_plan(payload)
            with warnings.catch_warnings(action="always"), np.errstate(**floating_point):
                warnings.showwarning = _recorder(raised)
                outcome = plan.compute(chunk, alone=True)
        except Exception as error:
            frames = "".join(traceback.format_tb(error.__traceback__)).rstrip()
            outcome = _picklable(error)
            outcome.add_note(f"Raised on a worker, at:\n{frames}")
    return _dumps((outcome, raised))


def load_reply(reply: bytes) -> ChunkSums:
    """In the caller, whose filters decide what becomes of each warning."""
    outcome, raised = cast(tuple[ChunkSums | Exception, list[_CaughtWarning]], pickle.loads(reply))
    for warning, filename, lineno, module in raised:
        if module is None and type(warning) is TailWarning:
            warn(str(warning))
        else:
            scope = getattr(sys.modules.get(module or ""), "__dict__", {})
            shown = scope.setdefault("__warningregistry__", {})
            warnings.warn_explicit(warning, type(warning), filename, lineno, module or "", shown)
    if isinstance(outcome, Exception):
        raise outcome
    return outcome


def _dumps(thing: object) -> bytes:
    import cloudpickle

    class Pickler(cloudpickle.Pickler):  # type: ignore[misc]
        def reducer_override(self, part: object) -> Any:
            if isinstance(part, CodeType):  # with its file's name, to which warnings point
                return marshal.loads, (marshal.dumps(part),)
            return super().reducer_override(part)

    Pickler(file := io.BytesIO()).dump(thing)
    return file.getvalue()


def _load_plan(payload: bytes) -> Any:
    try:
        return pickle.loads(payload)
    except (ImportError, AttributeError) as error:
        raise InputError(
            f"A worker cannot load the study: {error}. Install that module on the workers, or "
            "define the function in the script or notebook itself."
        ) from None


def _recorder(raised: list[_CaughtWarning]) -> Callable[..., None]:
    def record(warning: Warning, _: type, filename: str, lineno: int, *__: object) -> None:
        frame = inspect.currentframe()
        while frame and frame.f_code is not run_chunk.__code__:
            if frame.f_code.co_filename == filename:
                module = frame.f_globals.get("__name__", "")
                return raised.append(_CaughtWarning(_picklable(warning), filename, lineno, module))
            frame = frame.f_back
        if frame:  # or else it comes from another thread, and not from the study
            raised.append(_CaughtWarning(_picklable(warning), filename, lineno, None))
        return None

    return record


def _picklable(error: Any) -> Any:
    """The error itself if it survives pickling, or else its class and its message."""
    try:
        if str(pickle.loads(_dumps(error))) == str(error):
            return error
    except Exception:
        pass
    return _ExceptionProxy(type(error), str(error))


class _ExceptionProxy(Exception):
    """Arrives as an exception of the given class, whatever arguments that class asks for."""

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuild, self.args, vars(self)


def _rebuild(kind: type[Exception], message: str) -> Exception:
    return kind.__new__(kind, message)
