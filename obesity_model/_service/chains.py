"""A policy's chain, from its size to BMI, as figures that a reader can follow."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from obesity_model._messages import Language, Message
from obesity_model._model.doses import bmi_per_kcal, intake_cut, kcal_cut
from obesity_model._scenario.kinds import Citation, citations, kinds
from obesity_model._scenario.schema import Policy
from obesity_model._service.catalogue import SettingRow, dose, entry, setting_row
from obesity_model._service.dosing import group_settings, intake_by_age
from obesity_model._service.interventions import Intervention
from obesity_model._service.projection import Projection
from obesity_model._vocabulary import Floats


@dataclass(frozen=True)
class ChainStep:
    """One figure of a chain. A fall in intake, calories, weight or BMI has a positive `value`."""

    name: str
    value: float
    text: str
    note: str
    """How it follows from the step before."""
    sources: tuple[Citation, ...] = ()
    assumed: bool = False


@dataclass(frozen=True)
class ChainLine:
    """The eventual effect of one policy alone, on the average person whom it reaches."""

    title: str
    steps: tuple[ChainStep, ...]

    @property
    def text(self) -> str:
        """The steps on one line."""
        return " → ".join(step.text for step in self.steps)


def chains(say: Language, projection: Projection, intervention: Intervention) -> list[ChainLine]:
    """One line for a policy, one for each of the law's taxes, and none for levers."""
    scenario = projection.scenario
    policies = [scenario.policies[position] for position in intervention.sized_by(scenario)]
    return [
        ChainLine(say(entry(policy.kind).title), tuple(_Steps(say, projection, policy)))
        for policy in policies
    ]


class _Steps:
    def __init__(self, say: Language, projection: Projection, policy: Policy) -> None:
        self._say, self._policy, self._kind = say, policy, kinds()[policy.kind]
        cells = projection.calibrated.cells([projection.area], projection.query())
        layout, reached = cells.layout, cells.reached(policy)
        # A policy that reaches nobody here still shows what it would do.
        reached = reached if reached.any() else np.ones_like(reached)
        self._people = reached.sum(axis=0) / reached.sum()
        self._eaters = intake_by_age(self._kind, layout.ages) @ reached / reached.sum()
        self._settings = group_settings(policy, layout.groups)

    def __iter__(self) -> Iterator[ChainStep]:
        say, policy, unit = self._say, self._policy, self._kind.unit
        if unit == "price":
            return self._tax()
        offers = {offer.size: offer.source for offer in self._kind.offers}
        source = citations().get(
            ({self._kind.default: self._kind.source} | offers).get(policy.size, "")
        )
        effect = policy.settings.get("effect", 1.0)
        note = say("kinds.how_published_size" if source else "kinds.how_size")
        note = note if effect == 1 else say("kinds.how_effect", effect=effect)
        size = policy.size * effect
        steps = [ChainStep(unit, size, self._dose(size), note, (source,) if source else ())]
        if unit == "kcal":
            steps += self._weight(size * self._people)
        elif unit == "z_score":
            row = self._row("persistence")
            text = say("kinds.step_lasting", share=say.percent(row.value, 0))
            steps.append(self._step("lasting", row.value, text, row.note, row))
        return iter(steps)

    def _tax(self) -> Iterator[ChainStep]:
        say, policy, settings = self._say, self._policy, self._settings
        passing, response, intake, replaced = map(
            self._row, ("pass_through", "elasticity", "intake", "compensation")
        )
        text = say("kinds.step_tax", dose=dose(say, policy))
        yield ChainStep("tax", policy.size, text, say("kinds.how_size"))
        rise = policy.size * passing.value
        text = say("kinds.step_price", change=say.percent(rise, 0, signed=True))
        note = Message("kinds.how_price", share=say.percent(passing.value, 0), note=_basis(passing))
        yield self._step("price", rise, text, note, passing)
        eaten = self._eaters * settings["intake"][:, 0]
        by_group = intake_cut(np.array(rise), settings)[:, 0]
        cut = float((eaten * by_group).sum() / eaten.sum() if eaten.any() else by_group.mean())
        text = say("kinds.step_intake", change=say.percent(-cut, 0, signed=True))
        elasticity = say.number(response.value, 2)
        note = Message("kinds.how_intake", elasticity=elasticity, note=_basis(response))
        yield self._step("intake", cut, text, note, response)
        kcal = self._eaters * kcal_cut(np.array(rise), settings)[:, 0]
        values = {"intake": say.number(eaten.sum(), 1), "share": say.percent(replaced.value, 0)}
        text = say("kinds.dose_kcal", value=say.number(kcal.sum(), 1))
        note = Message("kinds.how_kcal", **values)
        yield self._step("kcal", float(kcal.sum()), text, note, intake, replaced)
        yield from self._weight(kcal)

    def _weight(self, kcal: Floats) -> Iterator[ChainStep]:
        """`kcal` is each group's part of the mean."""
        say = self._say
        rule, male, female = map(self._row, ("kcal_per_kg", "height_male", "height_female"))
        weight = float(kcal.sum()) / rule.value
        text = say("kinds.step_weight", change=say.number(-weight, 2, signed=True))
        yield self._step("weight", weight, text, Message("kinds.how_weight", kcal=rule.value), rule)
        bmi = float(kcal @ bmi_per_kcal(self._settings)[:, 0])
        text = say("kinds.step_bmi", change=say.number(-bmi, 2, signed=True))
        note = Message("kinds.how_bmi", male=male.value, female=female.value)
        yield self._step("bmi", bmi, text, note, male, female)

    def _dose(self, size: float) -> str:
        return dose(self._say, self._policy.model_copy(update={"size": size}))

    def _row(self, name: str) -> SettingRow:
        return setting_row(self._policy, name)

    def _step(
        self, name: str, value: float, text: str, note: Message, *rows: SettingRow
    ) -> ChainStep:
        sources = tuple(dict.fromkeys(row.source for row in rows if row.source))
        assumed = any(row.setting.basis == "assumed" for row in rows)
        return ChainStep(name, value, text, self._say(note), sources, assumed)


def _basis(row: SettingRow) -> Message:
    return Message("kinds.how_set_by_user") if row.changed else row.note
