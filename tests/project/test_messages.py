"""Every message is in both languages, is used, and exists where it is used."""

import ast
import re
from string import Formatter

from obesity_model._messages import ENGLISH, LANGUAGES, SPANISH
from obesity_model._messages.language import CATALOGUES, catalogue
from tests.support import ROOT

MESSAGES = {
    f"{path.stem}.{name}": texts
    for path in CATALOGUES.glob("*.toml")
    for name, texts in catalogue(path.stem).items()
}
TOPICS = {key.partition(".")[0] for key in MESSAGES}
FILE_ENDINGS = ("csv", "json", "toml", "xlsx", "pdf")


def mentions():
    """Whole keys, and patterns for keys made as f"topic.start_{part}"."""
    keys, patterns = set(), set()
    for path in (ROOT / "obesity_model").rglob("*.py"):
        nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
        joined = [node for node in nodes if isinstance(node, ast.JoinedStr)]
        pieces = {id(piece) for node in joined for piece in node.values}
        for node in joined:
            text = "".join(
                part.value if isinstance(part, ast.Constant) else "*" for part in node.values
            )
            if re.fullmatch(r"\w+\.[\w*]+", text) and text.partition(".")[0] in TOPICS:
                patterns.add(text)
        for node in nodes:
            is_text = isinstance(node, ast.Constant) and isinstance(node.value, str)
            if is_text and id(node) not in pieces and re.fullmatch(r"\w+\.\w+", node.value):
                topic, name = node.value.split(".")
                if name.endswith("_") and topic in TOPICS:
                    patterns.add(f"{node.value}*")
                    continue
                keys |= {node.value} if topic in TOPICS and name not in FILE_ENDINGS else set()
    return keys, patterns


def matching(pattern):
    return set(filter(re.compile(re.escape(pattern).replace(r"\*", r"\w+")).fullmatch, MESSAGES))


def test_both_languages_have_every_message_with_the_same_blanks():
    for key, texts in MESSAGES.items():
        assert set(texts) == set(LANGUAGES), key
        english, spanish = (
            {field for _, field, _, _ in Formatter().parse(texts[code]) if field}
            for code in ("en", "es")
        )
        assert english == spanish, key
        assert all(text.strip() for text in texts.values()), key


def test_no_message_is_missing_or_unused():
    keys, patterns = mentions()
    assert keys - set(MESSAGES) == set()
    assert [pattern for pattern in patterns if not matching(pattern)] == []
    # A pattern that spans a whole catalogue would hide every unused message in it.
    narrow = [pattern for pattern in patterns if not pattern.endswith(".*")]
    used = keys.union(*map(matching, narrow), {"common.baseline", "common.policy"})
    assert set(MESSAGES) - used == set()


def test_numbers_are_written_as_each_language_writes_them():
    assert (SPANISH.number(12345.6, 1), ENGLISH.number(12345.6, 1)) == ("12.345,6", "12,345.6")
    assert (SPANISH.percent(0.1234), ENGLISH.percent(0.1234)) == ("12,3\u00a0%", "12.3%")
    assert ENGLISH.points(-0.012) == "−1.2\u00a0pp"
    assert ENGLISH.number(-0.001, 1) == "0.0"
    assert ENGLISH.people(1_234_567) == "1,230,000"
