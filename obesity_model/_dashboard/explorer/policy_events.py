"""What the user can do to the policy in the panel."""

from collections.abc import Sequence
from typing import Any

from obesity_model._dashboard.explorer.lever_edits import edited, first_start, new_lever
from obesity_model._dashboard.page import Page
from obesity_model._dashboard.visit import Event
from obesity_model._datasets.policies import presets
from obesity_model._messages import InputError
from obesity_model._scenario.schema import Lever
from obesity_model._service.impact import lever_groups
from obesity_model._service.presets import offered_presets, preset_levers, read_tag


class PolicyEvents(Page):
    def change(self, **fields: object) -> None:
        self.link.scenario = self.link.checked(self.link.scenario.replace(**fields))

    def on_add_lever(self, event: Event) -> None:
        self.change(levers=[*self.link.scenario.levers, new_lever(self.link.projection())])
        self.visit.effects["focus"] = f"field-lever-{len(self.link.scenario.levers) - 1}-amount"

    def on_lever(self, event: Event) -> None:
        position, field = self._addressed(event)
        lever = self.link.scenario.levers[position]
        self._replace([position], [edited(self.link.projection(), lever, field, event)])

    def on_use_add(self, event: Event) -> None:
        self.on_lever(Event(name="lever", about=f"{event.about}.change", value="add"))

    def on_remove_lever(self, event: Event) -> None:
        self._remove([self._addressed(event)[0]])

    def on_remove_group(self, event: Event) -> None:
        self._remove(self._group(event))

    def on_add_preset(self, event: Event) -> None:
        levers = self.link.scenario.levers
        if any((tag := read_tag(own.preset)) and tag[0] == event.value for own in levers):
            raise InputError("page.preset_present")
        self.change(levers=[*levers, *self.sized(event.read(str))])

    def on_try_policy(self, event: Event) -> None:
        offered = offered_presets(self.link.projection().dataset)
        try:
            self.change(levers=self.sized(next(iter(offered), "")))
        except InputError:
            self.on_add_lever(event)

    def on_preset(self, event: Event) -> None:
        group, field = self._group(event), self._addressed(event)[1]
        levers = [self.link.scenario.levers[position] for position in group]
        tag, start, areas = (
            read_tag(levers[0].preset),
            min(own.start for own in levers),
            levers[0].areas,
        )
        if field == "areas":
            areas = event.value or None
        elif tag and field == "level":
            levers = self.sized(tag[0], event.read(str), start)
        elif tag:
            levers = self.sized(*tag, event.read(int))
        self._replace(group, [{**dict(lever), "areas": areas} for lever in levers])

    def on_restore_preset(self, event: Event) -> None:
        start = min(self.link.scenario.levers[position].start for position in self._group(event))
        self.on_preset(Event(name="preset", about=f"{event.about}.start", value=start))

    def sized(self, name: str, level: str = "central", start: int | None = None) -> list[Lever]:
        if name not in presets() or level not in presets()[name].levels:
            raise InputError("scenario.invalid")
        run = self.link.projection(intervals=False)
        return preset_levers(run, name, level, first_start(run) if start is None else start)

    def _addressed(self, event: Event) -> tuple[int, str]:
        """A lever's position and one of its fields, from such as "0.rate"."""
        position, _, field = event.about.partition(".")
        if position not in map(str, range(len(self.link.scenario.levers))):
            raise InputError("scenario.invalid")
        return int(position), field

    def _group(self, event: Event) -> list[int]:
        position = self._addressed(event)[0]
        return next(own for own in lever_groups(self.link.scenario.levers) if position in own)

    def _remove(self, positions: list[int]) -> None:
        self._replace(positions, [])
        self.visit.effects["focus"] = "field-add_preset-"
        if not self.link.scenario.levers:
            self.change(name="", cost_per_person=None)

    def _replace(self, positions: list[int], levers: Sequence[Any]) -> None:
        kept = [own for i, own in enumerate(self.link.scenario.levers) if i not in positions]
        self.change(levers=[*kept[: positions[0]], *levers, *kept[positions[0] :]])
