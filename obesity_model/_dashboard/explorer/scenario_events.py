"""Saving, opening and comparing scenarios."""

import base64
import itertools

from obesity_model._dashboard.explorer.policy_events import PolicyEvents
from obesity_model._dashboard.explorer.saved import Saved
from obesity_model._dashboard.link import MOST_COMPARED, uploaded
from obesity_model._dashboard.visit import Event
from obesity_model._figures.wording import policy_name
from obesity_model._messages import InputError, Message
from obesity_model._scenario.schema import LONGEST_NAME, Scenario


class ScenarioEvents(PolicyEvents):
    def on_save(self, event: Event) -> None:
        saved, scenario = Saved(self.visit), self.link.scenario
        if not scenario.name.strip():
            # A name that the user did not choose never replaces another scenario.
            stem = policy_name(self.say, self.link.projection())[: LONGEST_NAME - 5].strip() or "1"
            names = itertools.chain([stem], (f"{stem} ({number})" for number in itertools.count(2)))
            scenario = scenario.replace(name=next(own for own in names if own not in saved.by_name))
        saved.add(scenario)
        self.visit.tell(Message("page.was_saved", name=scenario.name))
        self._drop_compared(scenario.name)
        if scenario.levers and len(self.link.compared) < MOST_COMPARED:
            self._compare(scenario)
        # The next change makes another scenario, which should not take this one's name.
        self.change(name="")

    def on_delete_saved(self, event: Event) -> None:
        Saved(self.visit).remove(event.about)
        self._drop_compared(event.about)

    def on_toggle_compared(self, event: Event) -> None:
        if not self._drop_compared(event.about):
            self._compare(Saved(self.visit).named(event.about))

    def on_compare_preset(self, event: Event) -> None:
        levers = self.sized(event.read(str))
        name = self.say(f"presets.name_{event.value}")
        self._drop_compared(name)
        self._compare(Scenario(name=name, levers=tuple(levers)))

    def on_open_saved(self, event: Event) -> None:
        saved = Saved(self.visit)
        linked = [own for own in self.link.compared if own.name == event.about]
        if linked and event.about not in saved.by_name:
            self._open(self.link.in_setting(linked[0]))
        else:
            self._open(saved.named(event.about))

    def on_open_file(self, event: Event) -> None:
        try:
            content = base64.b64decode(event.read(str), validate=True)
        except ValueError:
            raise InputError("scenario.invalid") from None
        try:
            self._open(Scenario.from_json(content))
        except InputError as error:
            raise InputError(
                "page.bad_file", part=error.field or "", reason=error.message
            ) from None

    def share_cost(self) -> None:
        """A compared policy that is also the panel's takes the cost that was typed for it."""
        link, cost = self.link, self.link.scenario.cost_per_person
        link.compared = [
            own.replace(cost_per_person=cost) if own.levers == link.scenario.levers else own
            for own in link.compared
        ]

    def _open(self, scenario: Scenario) -> None:
        link = self.link
        link.dataset = uploaded(self.visit, scenario.data) if scenario.data else None
        link.scenario = link.checked(scenario)
        link.compared = [link.usable(link.in_setting(own)) for own in link.compared]
        self.visit.tell("page.was_opened")

    def _compare(self, policy: Scenario) -> None:
        if len(self.link.compared) == MOST_COMPARED:
            raise InputError("page.too_many_compared", most=MOST_COMPARED)
        self.link.compared.append(self.link.checked(self.link.in_setting(policy)))

    def _drop_compared(self, name: str) -> bool:
        before = self.link.compared
        self.link.compared = [own for own in before if own.name != name]
        return len(self.link.compared) < len(before)
