"""A progress bar, for a person who is waiting."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

_DELAY = 2  # seconds that a study lasts before a bar appears unasked


@contextmanager
def bar(wanted: bool | None, done: int, total: int) -> Iterator[Callable[[int], object]]:
    """A function to be told how many replicates are done."""
    ipython = sys.modules.get("IPython")
    kernel = getattr(ipython and ipython.get_ipython(), "kernel", None)
    if not (_is_watched(kernel) if wanted is None else wanted):
        yield lambda done: None
        return
    from tqdm import tqdm

    with tqdm(
        initial=done,
        total=total,
        unit=" replicates",
        unit_scale=True,
        file=sys.stdout if kernel else sys.stderr,  # a notebook shows standard error in red
        delay=0 if wanted else _DELAY,
        leave=bool(wanted),
    ) as shown:
        yield lambda done: shown.update(done - shown.n)


def _is_watched(kernel: Any) -> bool:
    if kernel is None:
        return sys.stderr is not None and sys.stderr.isatty()
    # JupyterLab lets a cell ask for input. Papermill and nbconvert, with no one to answer, do not.
    request = kernel.get_parent() if hasattr(kernel, "get_parent") else {}
    return bool(request.get("content", {}).get("allow_stdin"))
