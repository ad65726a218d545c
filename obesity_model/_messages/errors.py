"""The one error that bad input raises."""

from typing import Any

from obesity_model._messages.language import ENGLISH, Message

_LONGEST_QUOTE = 60


class InputError(ValueError):
    """Input that cannot be used. `field` names the part at fault, where there is one."""

    def __init__(self, key: str, /, *, field: str | None = None, **values: object) -> None:
        self.message = Message(key, **values)
        self.field = field
        reason = ENGLISH(self.message)
        super().__init__(f"{field}: {reason}" if field else reason)

    def __reduce__(self) -> tuple[Any, ...]:
        # By default, unpickling would pass the finished text to `__init__` as a key.
        return _blank, (type(self), *self.args), self.__dict__


def _blank(kind: type[InputError], *arguments: object) -> InputError:
    return kind.__new__(kind, *arguments)


def quoted(value: object) -> str:
    """A user's value, short and on one line, for use inside a message."""
    text = "".join(c if c.isprintable() else " " for c in str(value)[: _LONGEST_QUOTE + 1])
    return f"“{text[:_LONGEST_QUOTE]}…”" if len(text) > _LONGEST_QUOTE else f"“{text}”"
