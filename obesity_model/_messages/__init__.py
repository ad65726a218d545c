"""Every text that a user sees, in Spanish and English.

The key "topic.name" is the entry `name` of `catalogues/topic.toml`.
"""

from obesity_model._messages.errors import InputError
from obesity_model._messages.language import ENGLISH, LANGUAGES, SPANISH, Language, Message

__all__ = ["ENGLISH", "LANGUAGES", "SPANISH", "InputError", "Language", "Message"]
