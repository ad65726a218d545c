"""What the user can do to the policies and the rates in the panel."""

from collections.abc import Sequence
from typing import TypeVar

from obesity_model._dashboard.explorer.lever_edits import (
    edited_lever,
    first_start,
    idle_lever,
    new_lever,
    slider_lever,
    slider_position,
)
from obesity_model._dashboard.explorer.policy_cards import size_scale
from obesity_model._dashboard.explorer.scope import scope_change
from obesity_model._dashboard.page import Page
from obesity_model._dashboard.visit import Event
from obesity_model._messages import InputError
from obesity_model._scenario.schema import Scenario
from obesity_model._service import catalogue
from obesity_model._service.catalogue import Intervention
from obesity_model._service.projection import Projection
from obesity_model._vocabulary import RATES

_Item = TypeVar("_Item")


class PolicyEvents(Page):
    """An event is about a card, lever or rate and often one of its fields, as in "0.size"."""

    def change(self, **fields: object) -> None:
        """Change the scenario's fields; raises if the data cannot serve the result."""
        self._adopt(self.link.scenario.replace(**fields))

    def on_rate(self, event: Event) -> None:
        """One of the four sliders. Back at rest, it leaves no lever in the scenario."""
        rate, _, field = event.about.partition(".")
        run, levers = self._run(), list(self.link.scenario.levers)
        lever = edited_lever(run, slider_lever(run, _rate(rate)), field, event)
        position = slider_position(run.scenario, rate)
        place = slice(len(levers), None) if position is None else slice(position, position + 1)
        # A later lever of the same kind must not slip onto the slider in the middle of a drag.
        is_alone = sum(other.rate == rate for other in levers) <= 1
        is_idle = dict(lever) == dict(idle_lever(run, rate))
        levers[place] = [] if is_idle and is_alone else [lever]
        self.change(levers=levers)

    def on_add_lever(self, event: Event) -> None:
        """A further lever on the rate that the event is about, with a card of its own."""
        levers = self.link.scenario.levers
        self.change(levers=[*levers, new_lever(self._run(), _rate(event.about or RATES[1]))])
        self.visit.effects["focus"] = f"field-lever-{len(levers)}-amount"

    def on_lever(self, event: Event) -> None:
        """A control on the card of the lever at a position."""
        levers = list(self.link.scenario.levers)
        position, _, field = event.about.partition(".")
        lever = _numbered(levers, position)
        levers[int(position)] = edited_lever(self._run(), lever, field, event)
        self.change(levers=levers)

    def on_use_add(self, event: Event) -> None:
        """Make a lever add to its rate, since scaling zero does nothing."""
        self.on_lever(Event(name="lever", about=f"{event.about}.change", value="add"))

    def on_add_policy(self, event: Event) -> None:
        """From a button, which is about the policy, or from the list, whose value it is."""
        run, name = self._run(), event.about or event.read(str)
        if name not in catalogue.offered(run.dataset):
            raise InputError("scenario.invalid")
        self._adopt(catalogue.added(run.scenario, name, first_start(run)))
        names = [card.name for card in catalogue.interventions(self.link.scenario)]
        numbers = [number for number, other in enumerate(names) if other == name]
        self.visit.effects["focus"] = f"field-policy-{max(numbers, default=0)}-size"

    def on_policy(self, event: Event) -> None:
        """A policy's size, in the unit of its slider, or a part of its scope."""
        intervention, field = self._addressed(event)
        kind = intervention.policy and intervention.entry and intervention.entry.kind
        if not kind:
            raise InputError("scenario.invalid")
        if field == "size":
            changes = {"size": round(event.read(float) / size_scale(kind), 10)}
        else:
            changes = scope_change(self._run(), field, event)
        self._adopt(catalogue.edited(self.link.scenario, intervention, **changes))

    def on_policy_size(self, event: Event) -> None:
        """A button that names a size, such as a published one."""
        intervention, size = self._addressed(event)
        if not intervention.policy:
            raise InputError("scenario.invalid")
        number = Event(name=event.name, value=size).read(float)
        self._adopt(catalogue.edited(self.link.scenario, intervention, size=number))

    def on_setting(self, event: Event) -> None:
        """With no value, the input goes back to its source's."""
        scenario, (intervention, key) = self.link.scenario, self._addressed(event)
        if all(row.key != key for row in catalogue.setting_rows(scenario, intervention)):
            raise InputError("scenario.invalid")
        self._adopt(catalogue.with_setting(scenario, intervention, key, event.read(float | None)))

    def on_replace(self, event: Event) -> None:
        """Swap an old link's levers for the policy that they stood for."""
        intervention = self._addressed(event)[0]
        if not intervention.replaceable:
            raise InputError("scenario.invalid")
        last_survey = self._run().dataset.waves[-1]
        self._adopt(catalogue.replaced(self.link.scenario, intervention, last_survey))

    def on_unpack(self, event: Event) -> None:
        """Make a ready-made set of levers ordinary ones, which can be edited."""
        positions = self._addressed(event)[0].levers
        self.change(
            levers=[
                lever.replace(preset=None) if position in positions else lever
                for position, lever in enumerate(self.link.scenario.levers)
            ]
        )

    def on_remove(self, event: Event) -> None:
        """Remove a card. With the last one go the policy's name and costs."""
        self._adopt(catalogue.removed(self.link.scenario, self._addressed(event)[0]))
        self.visit.effects["focus"] = "field-add_policy-"
        if not self.link.scenario.intervenes:
            self.on_clear(event)

    def on_clear(self, event: Event) -> None:
        """Remove every policy and lever, with their name and costs, and keep the population."""
        self.change(levers=(), policies=(), name="", cost_per_person=None, cost_per_year=None)

    def _adopt(self, scenario: Scenario) -> None:
        self.link.scenario = self.link.checked(scenario)

    def _run(self) -> Projection:
        return self.link.projection(intervals=False)

    def _addressed(self, event: Event) -> tuple[Intervention, str]:
        number, _, field = event.about.partition(".")
        return _numbered(catalogue.interventions(self.link.scenario), number), field


def _numbered(items: Sequence[_Item], number: str) -> _Item:
    if number not in map(str, range(len(items))):
        raise InputError("scenario.invalid")
    return items[int(number)]


def _rate(name: str) -> str:
    if name not in RATES:
        raise InputError("scenario.invalid")
    return name
