"""What the user can do in the views: save, open, compare, cost and seek."""

import base64
import itertools

from obesity_model._dashboard.explorer.views.base import ViewPage
from obesity_model._dashboard.explorer.views.goal import GoalView, answer
from obesity_model._dashboard.explorer.views.saved import Saved
from obesity_model._dashboard.link import MOST_COMPARED, is_same_policy, uploaded
from obesity_model._dashboard.visit import Event
from obesity_model._figures.health import MILLION
from obesity_model._figures.wording import scenario_name
from obesity_model._messages import InputError, Message
from obesity_model._scenario.schema import LONGEST_NAME, Scenario
from obesity_model._service.catalogue import added, interventions, offered
from obesity_model._service.projection import next_year
from obesity_model._service.seek import seek


class ViewEvents(ViewPage):
    """The event `x` is handled by `on_x`."""

    def handle(self, event: Event) -> None:
        self.answer = None
        super().handle(event)

    def on_try_policy(self, event: Event) -> None:
        """Adds the ready-made policy that a view offers while there is none."""
        self.link.scenario = self.link.checked(
            self._with_ready_made(self.link.scenario, event.about)
        )

    def on_against(self, event: Event) -> None:
        """Chooses the comparison's second chart."""
        self.view = self.view.changed("against", event.about)

    def on_yearly_cost(self, event: Event) -> None:
        """The value is in millions of pesos, or None for no cost."""
        millions = event.read(float | None)
        cost = None if millions is None else millions * MILLION
        self.link.scenario = self.link.scenario.replace(cost_per_year=cost)
        self.share_cost()

    def on_discount(self, event: Event) -> None:
        """The value is a percentage."""
        rate = round(event.read(float) / 100, 8)
        self.link.scenario = self.link.scenario.replace(discount_rate=rate)

    def share_cost(self) -> None:
        """A compared policy that is also the panel's takes the costs that were typed for it."""
        link, scenario = self.link, self.link.scenario
        costs = {name: getattr(scenario, name) for name in ("cost_per_person", "cost_per_year")}
        link.compared = [
            policy.replace(**costs) if is_same_policy(policy, scenario) else policy
            for policy in link.compared
        ]

    def on_save(self, event: Event) -> None:
        """Keeps the scenario in the browser, and compares it if there is room."""
        link, saved, scenario = self.link, Saved(self.visit), self.link.scenario
        if not scenario.name.strip():
            # A name that the user did not choose never replaces another scenario.
            stem = scenario_name(self.say, scenario.replace(name=""))[: LONGEST_NAME - 5].strip()
            names = itertools.chain([stem], (f"{stem} ({number})" for number in itertools.count(2)))
            scenario = scenario.replace(name=next(n for n in names if n not in saved.by_name))
        saved.add(scenario)
        self.visit.tell(Message("views.was_saved", name=scenario.name))
        link.compared = [policy for policy in link.compared if policy.name != scenario.name]
        self._drop(scenario)
        if scenario.intervenes and len(link.compared) < MOST_COMPARED:
            self._compare(scenario)
        # The next change makes another scenario, which should not take this one's name.
        link.scenario = link.scenario.replace(name="")

    def on_delete_saved(self, event: Event) -> None:
        """Forgets a saved scenario. It stays in the comparison, if it is there."""
        Saved(self.visit).remove(event.about)

    def on_toggle_compared(self, event: Event) -> None:
        """Puts a saved scenario in the comparison, or takes it out."""
        scenario = Saved(self.visit).named(event.about)
        if self.link.is_compared(scenario):
            self._drop(scenario)
        else:
            self._compare(scenario)

    def on_compare_preset(self, event: Event) -> None:
        """Compares one ready-made policy, at its usual size."""
        self._compare(self._ready_made(event.read(str)))

    def on_compare_all(self, event: Event) -> None:
        """Compares the ready-made policies that have evidence, as far as there is room."""
        self._keep_panel_policy()
        for name in offered(self.link.projection().dataset, with_evidence=True):
            if len(self.link.compared) == MOST_COMPARED:
                self.visit.tell(Message("views.too_many_compared", most=MOST_COMPARED), "answer")
                break
            self._compare(self._ready_made(name))

    def on_drop_compared(self, event: Event) -> None:
        """Takes the policy at a position out of the comparison."""
        del self.link.compared[self._position(event)]

    def on_open_compared(self, event: Event) -> None:
        """Puts a compared policy in the panel, in the same place and years."""
        position = self._position(event)
        opened = self.link.in_setting(self.link.compared[position])
        if len(self.link.compared) == MOST_COMPARED and self._would_lose_panel_policy():
            del self.link.compared[position]
        self._open(opened)

    def on_open_saved(self, event: Event) -> None:
        """Opens a saved scenario whole, with its place and years."""
        self._open(Saved(self.visit).named(event.about))

    def on_open_file(self, event: Event) -> None:
        """The value is a scenario file, in base64."""
        try:
            content = base64.b64decode(event.read(str), validate=True)
        except ValueError:
            raise InputError("scenario.invalid") from None
        try:
            self._open(Scenario.from_json(content))
        except InputError as error:
            part = error.field or ""
            raise InputError("views.bad_file", part=part, reason=error.message) from None

    def on_resize(self, event: Event) -> None:
        """The value lists the positions of the policies and levers that a goal seek may change."""
        count, chosen = len(interventions(self.link.scenario)), event.read(list[int])
        fixed = (str(position) for position in range(count) if position not in chosen)
        self.view = self.view.changed("fixed", ",".join(fixed))

    def on_seek(self, event: Event) -> None:
        """Applies a plausible dose that meets the target. Any other waits to be asked for."""
        goal, before = GoalView(self, self.link.projection(intervals=False)), self.link.scenario
        # A default target follows the policy, which is about to change.
        self.view = self.view.changed("target", goal.target)
        target = goal.target / 100 if goal.goal == "obesity" else goal.target
        sought = seek(goal.projection, goal.goal, target, goal.year, goal.resized)
        applied = (sought.status == "met" and sought.plausible) or event.about == "closest"
        self.answer = answer(self.say, sought, before, applied=applied)
        if applied:
            self.link.scenario = sought.scenario.replace(ages=before.ages)

    def _with_ready_made(self, scenario: Scenario, name: str) -> Scenario:
        dataset = self.link.projection().dataset
        if name not in offered(dataset):
            raise InputError("scenario.invalid")
        return added(scenario, name, max(next_year(), dataset.waves[-1]))

    def _ready_made(self, name: str) -> Scenario:
        return self._with_ready_made(Scenario(), name)

    def _position(self, event: Event) -> int:
        if event.about not in map(str, range(len(self.link.compared))):
            raise InputError("scenario.invalid")
        return int(event.about)

    def _open(self, scenario: Scenario) -> None:
        link, earlier = self.link, self.link.scenario
        is_kept = not is_same_policy(scenario, earlier) and self._keep_panel_policy()
        link.dataset = uploaded(self.visit, scenario.data) if scenario.data else None
        link.scenario = link.checked(scenario)
        link.compared = [link.usable(link.in_setting(policy)) for policy in link.compared]
        self.visit.tell("views.was_opened_keeping" if is_kept else "views.was_opened")

    def _would_lose_panel_policy(self) -> bool:
        return self.link.scenario.intervenes and not self.link.is_compared(self.link.scenario)

    def _keep_panel_policy(self) -> bool:
        """Adds the panel's policy to the comparison, and says whether it did."""
        can_keep = self._would_lose_panel_policy() and len(self.link.compared) < MOST_COMPARED
        if can_keep:
            self._compare(self.link.scenario)
        return can_keep

    def _compare(self, policy: Scenario) -> None:
        link = self.link
        policy = link.checked(link.in_setting(policy))
        if link.is_compared(policy):
            return
        if len(link.compared) == MOST_COMPARED:
            raise InputError("views.too_many_compared", most=MOST_COMPARED)
        link.compared.append(policy)

    def _drop(self, scenario: Scenario) -> None:
        link = self.link
        link.compared = [policy for policy in link.compared if not is_same_policy(policy, scenario)]
