"""Put a finished site in place of the last one, touching only files that a build wrote."""

import contextlib
import json
import shutil
from collections.abc import Iterator
from pathlib import Path

from evtlib._errors import InputError
from evtlib._staging import staging
from evtlib.book._fingerprint import digest

_MANIFEST = ".evtlib-files.json"
_STAMP = ".evtlib-stamp"


def _entries(folder: Path) -> Iterator[Path]:
    """Everything below a folder, parents first, without following links."""
    for path in sorted(folder.iterdir()) if folder.is_dir() else ():
        yield path
        if not path.is_symlink():
            yield from _entries(path)


def _foreign(target: Path) -> list[Path]:
    """What the folder holds that no build put there, relative to it."""
    try:
        ours = {_MANIFEST, *json.loads((target / _MANIFEST).read_text(encoding="utf-8"))}
    except (OSError, ValueError):
        ours = set()
    names = (path.relative_to(target) for path in _entries(target))
    return [name for name in names if name.as_posix() not in ours]


def _in_the_way(path: Path) -> InputError:
    return InputError(
        f"{path} is in the way, and no build wrote it. Move it, or choose another --out."
    )


def check(target: Path) -> None:
    """Refuse early what `publish` would certainly refuse after the whole build."""
    for folder in (target, *target.parents):
        if folder.exists() and not folder.is_dir():
            raise _in_the_way(folder)
    if Path("index.html") in _foreign(target):
        raise _in_the_way(target / "index.html")


def _stamp(site: Path, names: list[str], key: str) -> str:
    files = [site / name for name in names if name != _STAMP and not (site / name).is_dir()]
    return digest(key, [digest(path.read_bytes()) for path in files])


def is_current(target: Path, key: str) -> bool:
    """Whether the site was built from what the key stands for, and is still as it was written."""
    try:
        names = json.loads((target / _MANIFEST).read_text(encoding="utf-8"))
        return (target / _STAMP).read_text(encoding="utf-8") == _stamp(target, names, key)
    except (OSError, ValueError):
        return False


def publish(site: Path, target: Path, key: str = "") -> None:
    """Assemble the new folder beside the old one, with the user's own files, and swap the two."""
    target = target.resolve()
    target.parent.mkdir(parents=True, exist_ok=True)
    written = [path.relative_to(site).as_posix() for path in _entries(site)]
    with staging(target.parent) as work:
        new, old = work / "new", work / "old"
        try:
            shutil.copytree(site, new)
            (new / _STAMP).write_text(_stamp(new, written, key), encoding="utf-8")
            (new / _MANIFEST).write_text(json.dumps([*written, _STAMP]), encoding="utf-8")
            for name in _foreign(target):
                _carry_over(target / name, new / name)
            with contextlib.suppress(FileNotFoundError):
                target.rename(old)
            new.rename(target)
        finally:
            if old.exists() and not target.exists():  # interrupted between the two renames
                old.rename(target)


def _carry_over(original: Path, copy: Path) -> None:
    is_folder = original.is_dir() and not original.is_symlink()
    if copy.exists() and not (is_folder and copy.is_dir()):
        raise _in_the_way(original)
    (copy if is_folder else copy.parent).mkdir(parents=True, exist_ok=True)
    if not is_folder:
        shutil.copy2(original, copy, follow_symlinks=False)
