"""A study's settings as controls and as words. Shares show as percentages."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

from dash import html
from dash.development.base_component import Component

from obesity_model._dashboard import fields
from obesity_model._dashboard.components import box, button, fold
from obesity_model._figures.table import Column, Table
from obesity_model._messages import Language
from obesity_model._messages.language import NO_VALUE
from obesity_model._service.studies import Setting, Value, Values

_SHARES = ("share", "per_year", "per_period")
_SHARED_GROUPS = ("model", "inputs", "levers", "timing", "surveys", "fit")
_STEPS = {"ratio": 0.1, "children": 0.1, "per_year": 0.1}


def on_screen(setting: Setting, value: float) -> float:
    """A factor shows as the percentage by which it changes a rate."""
    if _is_factor(setting):
        return round(100 * (value - 1), 8)
    return round(100 * value, 8) if setting.unit in _SHARES else value


def from_screen(setting: Setting, shown: float) -> float:
    """The inverse of `on_screen`."""
    if _is_factor(setting):
        return round(1 + shown / 100, 10)
    return round(shown / 100, 10) if setting.unit in _SHARES else shown


def _is_factor(setting: Setting) -> bool:
    return setting.name.endswith("_scale")


def _citation(setting: Setting) -> str:
    """An inferred value has a remark in English in place of one."""
    return "" if setting.status == "inferred" else setting.source


def is_in(setting: Setting, group: str) -> bool:
    """Whether a setting belongs to a group such as "levers" or "timing"."""
    return setting.group.key == f"studies.group_{group}"


def options(event: str, label: str, labels: Mapping[str, str], chosen: str | None) -> Component:
    """Buttons of which at most one is on."""
    buttons = (
        button(caption, event, name, look="option", aria_pressed=str(name == chosen).lower())
        for name, caption in labels.items()
    )
    return box("options", *buttons, role="group", aria_label=label)


class Form:
    """Builds a study's controls, and describes what the user has changed."""

    def __init__(self, say: Language, settings: Sequence[Setting], values: Values) -> None:
        self.say, self.settings = say, {setting.name: setting for setting in settings}
        self.values, self.changed = dict(values.items), dict(values.changed)

    def group(self, group: str) -> list[str]:
        """The names of a group's settings."""
        return [name for name, setting in self.settings.items() if is_in(setting, group)]

    def part(self, heading: str, *controls: Any, reset: bool = False) -> Component:
        """A section of the side panel, optionally with the button that resets the page."""
        head: Component = html.H2(heading)
        if reset:
            head = box("card-head", head, button(self.say("models.reset"), "reset", look="quiet"))
        return box("panel-part", head, *controls)

    def field(self, name: str, label: str = "", **extra: Any) -> Component:
        """The control for one setting: a list for choices, and otherwise a number."""
        say, setting, value = self.say, self.settings[name], self.values[name]
        label, extra = label or self._label(setting), {"hint": self._hint(setting), **extra}
        if setting.choices:
            choices = {choice: say(text) for choice, text in setting.choices.items()}
            return fields.select("set", name, label, value, choices, **extra)
        low, high = (on_screen(setting, limit) for limit in setting.limits)
        shown = None if value is None else on_screen(setting, float(value))
        extra = {"step": 5 if _is_factor(setting) else _STEPS.get(setting.unit or "", 1), **extra}
        return fields.number(
            say,
            "set",
            name,
            label,
            shown,
            (low, high),
            suffix=self._suffix(setting),
            whole=setting.whole,
            optional=setting.default is None,
            **extra,
        )

    def lever(self, rate: str, label: str, level: float, hint: str) -> tuple[str, Component]:
        """A slider for a rate, and its setting. A rate of zero can only be added to."""
        name = f"{rate}_{'scale' if level else 'add'}"
        slider = (-100, 100) if level else (0, 10)
        return name, self.field(name, label, slider=slider, hint=hint)

    def fold(self, summary: str, name: str, names: Iterable[str], *children: Any) -> Component:
        """Holds `children`, or else a field for each of `names`, and counts the changed ones."""
        names = list(names)
        count = sum(member in self.changed for member in names)
        hint = self.say("models.changed_count", count=count) if count else ""
        return fold(summary, *(children or map(self.field, names)), name=name, hint=hint)

    def timing(self) -> Component:
        """The folded start, end, phase-in and coverage."""
        return self.fold(self.say("studies.group_timing"), "timing", self.group("timing"))

    def other_levers(self, shown: Collection[str]) -> Component:
        """The levers that have no slider, folded."""
        others = [name for name in self.group("levers") if name not in shown]
        return self.fold(self.say("models.other_levers"), "other-levers", others)

    def changes(self, names: Iterable[str]) -> list[str]:
        """Each of these settings that differs from its default, in words."""
        return [
            # A lever's label already leads up to its value.
            (" " if is_in(setting, "levers") else ": ").join(
                [self._full_label(setting), self._written(setting, self.changed[setting.name])]
            )
            for setting in (self.settings[name] for name in names if name in self.changed)
        ]

    def table(self, names: Iterable[str]) -> Table:
        """Settings with their value, default, status and source. A changed one is an assumption."""
        say = self.say
        heads = ("setting", "value", "default", "status", "source")
        rows = [
            [
                self._full_label(setting),
                self._written(setting, self.values[setting.name]),
                self._written(setting, setting.default),
                say(
                    "studies.status_assumption"
                    if setting.name in self.changed and not setting.choices
                    else setting.status_label
                ),
                _citation(setting) or NO_VALUE,
            ]
            for setting in (self.settings[name] for name in names)
        ]
        return Table([Column(say(f"models.column_{head}")) for head in heads], rows)

    def _label(self, setting: Setting) -> str:
        if _is_factor(setting):
            return self.say("models.change_by", **setting.label.values)
        return self.say(setting.label)

    def _full_label(self, setting: Setting) -> str:
        if any(is_in(setting, group) for group in _SHARED_GROUPS):
            return self._label(setting)
        return f"{self.say(setting.group)} · {self._label(setting)}"

    def _hint(self, setting: Setting) -> str:
        if setting.status == "assumption" or setting.choices:
            return ""
        if setting.name in self.changed:
            return self.say("models.was", default=self._written(setting, setting.default))
        return " · ".join(filter(None, [self.say(setting.status_label), _citation(setting)]))

    def _suffix(self, setting: Setting) -> str:
        if setting.name.endswith("_add"):
            return self.say("common.points", value="")
        if _is_factor(setting) or setting.unit in _SHARES:
            return self.say("common.percent", value="")
        if setting.unit in ("year", "count") or not setting.unit_label:
            return ""
        return f"\u00a0{self.say(setting.unit_label)}"

    def _written(self, setting: Setting, value: Value) -> str:
        if value is None:
            return NO_VALUE
        if setting.choices:
            return self.say(setting.choices[str(value)])
        shown = on_screen(setting, float(value))
        is_change = _is_factor(setting) or setting.name.endswith("_add")
        sign = "−" if shown < 0 else "+" if is_change and shown else ""
        return f"{sign}{self.say.plain(abs(shown))}{self._suffix(setting)}"
