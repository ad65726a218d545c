"""What the browser sends with each request, and what goes back besides the page.

The address is the whole state. A request holds it and the events since; the reply holds the new
address. So the server keeps nothing about a user, and any worker can answer.
"""

import base64
from dataclasses import dataclass, field
from typing import Any

from pydantic import BaseModel, ConfigDict, Field, TypeAdapter, ValidationError

from obesity_model._messages import InputError, Language, Message

MOST_EVENTS = 20


class Event(BaseModel):
    """Something the user did, such as `lever`, about `0.amount`, with the value -20."""

    model_config = ConfigDict(extra="forbid", strict=True)

    name: str
    about: str = ""
    value: Any = None
    live: bool = False
    """Whether the controls already show it, and need no redrawing."""

    def read(self, kind: Any) -> Any:
        """The value, if it is of this type."""
        try:
            return TypeAdapter(kind).validate_python(self.value)
        except ValidationError:
            raise InputError("scenario.invalid") from None


class Request(BaseModel):
    """An address, the events since it was last answered, and what the browser keeps."""

    model_config = ConfigDict(extra="forbid", strict=True)

    origin: str = Field(default="", max_length=300, pattern=r"^(https?://[\w.:\[\]-]+)?$")
    path: str = Field(default="", max_length=200)
    query: str = ""
    events: list[Event] = Field(default=[], max_length=MOST_EVENTS)
    redraw: bool = True
    """Whether the browser lacks the controls for this address."""
    opening: bool = True
    narrow: bool = False
    saved: str | None = Field(default=None, max_length=1_000_000)
    """The named scenarios that the browser keeps."""
    upload: str | None = None
    """The packed aggregates of the user's survey, which the browser keeps."""


@dataclass
class Visit:
    """One request in its language, and what the page has to tell or hand to the browser."""

    say: Language
    prefix: str
    request: Request
    messages: list[tuple[str, str]] = field(default_factory=list)
    """Each a tone, "done", "answer" or "problem", and a text."""
    effects: dict[str, Any] = field(default_factory=dict)
    """For the browser to carry out: `download`, `saved`, `upload`, `navigate` or `focus`."""

    def tell(self, message: Message | str, tone: str = "done") -> None:
        """A "done" message fades by itself; the others stay until the next change."""
        self.messages.append((tone, self.say(message)))

    def refuse(self, error: InputError) -> None:
        """Tell the user why a change was not made."""
        self.tell(error.message, "problem")

    def download(self, name: str, content: bytes | str) -> None:
        """Have the browser save a file."""
        data = content.encode() if isinstance(content, str) else content
        self.effects["download"] = {"name": name, "base64": base64.b64encode(data).decode()}
