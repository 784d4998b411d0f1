"""The sums of a study's finished chunks, kept in a file so that it can resume."""

import os
import time
import uuid
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from evtlib._errors import InputError
from evtlib.simulate._identity import fingerprint, versions
from evtlib.simulate._plan import StudyPlan, Totals

_FORMAT = 2
_SAVE_INTERVAL = 1.0  # the least seconds between two writes


class Checkpoint:
    """One study's file, in a folder that any number of studies may share.

    The file is named by a digest of the plan, the versions and the sums of the first chunk, which
    is always computed afresh. That catches changes which the estimators' own code does not show.
    """

    def __init__(self, folder: Path, plan: StudyPlan) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self.folder, self.study = folder, fingerprint((_FORMAT, versions(), plan))
        self.saved, self.due = 0, 0.0

    def resume(self, first: Totals) -> Totals:
        """What is stored for the study with this first chunk, or else that chunk."""
        self.key = fingerprint((self.study, first))
        self.path = self.folder / f"study-{self.key[:20]}.npz"
        if not os.path.lexists(self.path):
            self.save(first)
            return first
        try:
            with self.path.open("rb") as file, np.load(file, allow_pickle=False) as stored:
                error_sums = tuple(
                    replace(each, k=stored[f"k{i}"], sums=stored[f"sums{i}"])
                    for i, each in enumerate(first.error_sums)
                )
                totals = Totals(int(stored["chunks"]), error_sums)
                if str(stored["seal"]) != fingerprint((self.key, totals)):
                    raise ValueError("The seal does not match.")
        except Exception as error:  # a damaged archive can fail in many ways
            raise InputError(
                f"{self.path} is damaged, or is not this study's checkpoint. It is left as it is. "
                "Move it away to start afresh."
            ) from error
        self.saved = totals.chunks
        return totals

    def save_if_due(self, totals: Totals) -> None:
        """Save now and then."""
        if time.monotonic() >= self.due:
            self.save(totals)

    def save(self, totals: Totals) -> None:
        """Replace the file by a rename, so that a kill leaves either the old one or the new."""
        if totals.chunks == self.saved:
            return
        started = time.monotonic()
        arrays: dict[str, Any] = {"chunks": totals.chunks, "seal": fingerprint((self.key, totals))}
        for i, each in enumerate(totals.error_sums):
            arrays |= {f"k{i}": each.k, f"sums{i}": each.sums}
        temporary = self.path.with_suffix(f".{uuid.uuid4().hex}.part")
        try:
            with temporary.open("xb") as file:
                np.savez(file, **arrays)
                file.flush()
                os.fsync(file.fileno())
            temporary.replace(self.path)
        finally:
            temporary.unlink(missing_ok=True)
        ended = time.monotonic()  # on a slow disk, writing takes at most a twentieth of the time
        self.saved, self.due = (
            totals.chunks,
            ended + _SAVE_INTERVAL * max(1, 20 * (ended - started)),
        )
