"""The named scenarios that the browser keeps: `{"version": 1, "scenarios": [...]}`."""

import json
from typing import Any, Literal

from pydantic import BaseModel, ValidationError

from obesity_model._dashboard.visit import Visit
from obesity_model._messages import InputError
from obesity_model._scenario.schema import Scenario

MOST_SAVED = 30


class _Stored(BaseModel):
    version: Literal[1] = 1
    scenarios: list[Any] = []


class Saved:
    """An entry that cannot be read is hidden, and kept."""

    def __init__(self, visit: Visit) -> None:
        self._visit = visit
        text = visit.effects.get("saved", visit.request.saved)
        try:
            self._entries: list[Any] | None = _Stored.model_validate_json(text or "{}").scenarios
        except ValidationError:
            self._entries = None
        self.by_name: dict[str, Scenario] = {}
        for entry in (self._entries or [])[: 2 * MOST_SAVED]:
            try:
                scenario = Scenario.from_dict(entry)
            except InputError:
                continue
            self.by_name[scenario.name] = scenario

    def named(self, name: str) -> Scenario:
        """Raises `InputError` if another tab has deleted it."""
        if name not in self.by_name:
            raise InputError("views.not_saved")
        return self.by_name[name]

    def add(self, scenario: Scenario) -> None:
        """In place of any of the same name."""
        others = self._without(scenario.name)
        if len(others) >= MOST_SAVED:
            raise InputError("views.too_many_saved", most=MOST_SAVED)
        self._store([*others, scenario.to_dict()])

    def remove(self, name: str) -> None:
        """Does nothing if there is none of that name."""
        self._store(self._without(name))

    def _without(self, name: str) -> list[Any]:
        if self._entries is None:
            raise InputError("views.saved_unreadable")
        if name not in self.by_name:
            return self._entries
        return [
            entry
            for entry in self._entries
            if not (isinstance(entry, dict) and entry.get("name") == name)
        ]

    def _store(self, entries: list[Any]) -> None:
        self._visit.effects["saved"] = json.dumps(_Stored(scenarios=entries).model_dump())
