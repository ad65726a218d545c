"""The manual's examples run as they are printed."""

import re
import shlex
from urllib.parse import urlsplit

import pytest

from obesity_model import Scenario
from obesity_model._cli.main import main
from obesity_model._scenario.link import from_pairs, query_pairs
from tests.support import ROOT

pytestmark = pytest.mark.slow


def blocks(page, language):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    return re.findall(rf"```{language}\n(.*?)```", text, re.S)


def test_the_examples_of_scenarios_commands_and_python(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    [saved], [address] = blocks("command-line.md", "json"), blocks("command-line.md", "text")
    linked, faults = from_pairs(query_pairs(address.strip("?\n")))
    assert (linked.replace(levers=()), faults) == (Scenario.from_json(saved), [])

    (tmp_path / "scenario.json").write_text(saved)
    for line in blocks("command-line.md", "sh")[0].splitlines():
        _, command, *flags = shlex.split(line)
        # The others take long, and have tests of their own.
        if command in ("run", "seek", "template", "check"):
            assert main([command, *flags]) == 0, line

    capsys.readouterr()
    exec(blocks("command-line.md", "python")[0], {})
    assert "diabetes" in capsys.readouterr().out
    assert (tmp_path / "bars.html").exists()


def test_the_examples_of_the_api(client):
    answers = []
    for block in blocks("api.md", "sh"):
        _, _, body, url = shlex.split(block.replace("\\\n", ""))
        answers.append(client.post(urlsplit(url).path, query_string=urlsplit(url).query, data=body))
    table, notices, refusal = answers
    assert table.text.startswith("area,year,sex,ses,outcome,baseline,baseline_low,")
    assert any("rural" in notice for notice in notices.json)
    assert refusal.text == blocks("api.md", "json")[-1]
