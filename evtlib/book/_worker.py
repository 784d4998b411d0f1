"""Run one notebook through papermill, in place, reporting each cell on standard output.

Papermill changes the working directory and installs signal handlers, so each notebook gets a
process of its own. This file is run as a script, and imports nothing from evtlib.
"""

import json
import sys

MARK = "evtlib-worker: "


def _report(**message: object) -> None:
    print(f"\n{MARK}{json.dumps(message)}", flush=True)


def _main(path: str) -> None:
    import papermill

    try:
        papermill.execute_notebook(
            path,
            path,
            kernel_name="python3",
            progress_bar=False,
            coalesce_streams=True,  # else printed lines are split by the timing of the run
            request_save_on_cell_execute=False,
            on_cell_start=lambda cell, cell_index: _report(cell=cell_index),
        )
    except papermill.PapermillExecutionError as error:
        _report(error=f"{error.ename}: {error.evalue}")
    except Exception as error:
        _report(error=f"{type(error).__name__}: {error}")
    if sys.platform != "win32":
        import resource

        peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
        _report(memory=peak * (1 if sys.platform == "darwin" else 1024))


if __name__ == "__main__":
    _main(sys.argv[1])
