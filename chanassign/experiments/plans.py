"""The plans behind a comparison: in its folder if it has one, and otherwise in memory."""

import os
import re
import shutil
from pathlib import Path

import attrs

from chanassign.base.errors import InputError
from chanassign.formats import plan_file
from chanassign.formats.saving import json_bytes, save
from chanassign.model.links.plan import Plan, live_strategies

_KEPT, _WAITING = "plans", "unmeasured"


@attrs.define
class Plans:
    """The plans of a comparison, by name.

    Attributes:
        folder: The comparison's folder, or `None` to hold the plans in memory.
        keep: Whether the user asked to save the plans. If not, they stay on disk only until they
            are measured, so that an interrupted command need not make them again.
    """

    folder: Path | None = None
    keep: bool = False
    _in_memory: dict[str, Plan] = attrs.field(factory=dict, init=False)

    @staticmethod
    def name(network: str, method: str, fingerprint: str) -> str:
        """Return a plan's name, which is its path relative to the comparison's folder."""
        words = (re.sub(r"[^\w.-]+", "-", text, flags=re.ASCII)[:40] for text in (network, method))
        return f"{_KEPT}/{'_'.join(words).lstrip('.-')}_{fingerprint[:10]}.json"

    def __contains__(self, name: str) -> bool:
        return name in self._in_memory or self._path(name) is not None

    def __getitem__(self, name: str) -> Plan:
        if name in self._in_memory:
            return self._in_memory[name]
        return plan_file.read_plan(self._path(name) or Path(self.folder or "", name))

    def add(self, name: str, plan: Plan) -> None:
        """Store a plan. One with an unregistered strategy also stays in memory, to keep that."""
        if self.folder is None or live_strategies(plan):
            self._in_memory[name] = plan
        if self.folder is not None:
            usual = self.folder / (_KEPT if self.keep else _WAITING) / Path(name).name
            save(self._path(name) or usual, json_bytes(plan_file.document(plan)))

    def intact(self, name: str) -> bool:
        """Say whether a plan is there, and can be read."""
        try:
            return name in self and bool(self[name])
        except InputError:
            return False

    def tidy(self) -> None:
        """Delete the plans that were stored only until they were measured."""
        if not self.keep:
            self._in_memory.clear()
        if self.folder is not None:
            shutil.rmtree(self.folder / _WAITING, ignore_errors=True)

    def _path(self, name: str) -> Path | None:
        if self.folder is None:
            return None
        places = (_KEPT,) if self.keep else (_KEPT, _WAITING)
        paths = (self.folder / place / Path(name).name for place in places)
        return next((path for path in paths if os.path.isfile(path)), None)  # noqa: PTH113
