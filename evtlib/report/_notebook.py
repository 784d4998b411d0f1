"""The report's notebook, run in this process: it needs neither a kernel nor Jupyter."""

import ast
import json
from collections.abc import Callable, Mapping
from contextvars import ContextVar
from pathlib import Path
from typing import Any, TypeAlias

from evtlib import _parameters

Json: TypeAlias = dict[str, Any]

_TEMPLATE = Path(__file__).with_name("report.ipynb")
_outputs: ContextVar[list[Json]] = ContextVar("outputs")  # of the cell that `run` is running


def _template() -> tuple[Json, Json]:
    """The notebook with each cell's source as one string, and its parameters cell."""
    notebook = json.loads(_TEMPLATE.read_bytes())
    for cell in notebook["cells"]:
        cell["source"] = "".join(cell["source"])
    (cell,) = (x for x in notebook["cells"] if "parameters" in x["metadata"].get("tags", []))
    return notebook, cell


def defaults() -> Json:
    return _parameters.defaults(_template()[1]["source"])


def run(changes: Mapping[str, Any], check: Callable[[Json], None]) -> tuple[Json, Json]:
    """The notebook with its outputs, and its variables, which ``check`` sees after each cell."""
    notebook, parameters = _template()
    parameters["source"] = _parameters.changed(parameters["source"], changes)
    names: Json = {}
    for count, cell in enumerate((x for x in notebook["cells"] if x["cell_type"] == "code"), 1):
        cell["execution_count"], token = count, _outputs.set(cell["outputs"])
        try:
            result = _last_value(cell["source"], names)
        finally:
            _outputs.reset(token)
        if result is not None:
            shown = {"data": {"text/plain": repr(result)}, "execution_count": count, "metadata": {}}
            cell["outputs"].append({"output_type": "execute_result", **shown})
        check(names)
    return notebook, names


def _last_value(source: str, names: Json) -> object:
    """Run a cell. As in Jupyter, its result is the value of an expression that ends it."""
    *body, last = ast.parse(source).body
    result = last.value if isinstance(last, ast.Expr) else None
    exec(compile(ast.Module(body if result else [*body, last], []), "<cell>", "exec"), names)
    return result and eval(compile(ast.Expression(result), "<cell>", "eval"), names)


def display(data: Json, metadata: Json) -> None:
    """Show an output: in the notebook that `run` is running, or else in Jupyter, or as text."""
    if (outputs := _outputs.get(None)) is not None:
        outputs.append({"output_type": "display_data", "data": data, "metadata": metadata})
        return
    try:
        from IPython.display import display as in_jupyter
    except ImportError:
        print(data["text/plain"])
    else:
        in_jupyter(data, raw=True, metadata=metadata)


def as_text(notebook: Json) -> str:
    return json.dumps(notebook, indent=1, sort_keys=True) + "\n"
