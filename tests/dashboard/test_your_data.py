"""Sending a file, and changing the data in use."""

import base64
import json
import re
import tempfile
import threading

import pytest

from obesity_model._dashboard.your_data import reading
from obesity_model._datasets import uploads
from obesity_model._datasets.uploads import limits
from obesity_model._messages import ENGLISH, InputError
from obesity_model._scenario.link import from_pairs, query_pairs
from obesity_model._service import survey_files
from obesity_model._workload import AbandonedError
from tests.dashboard.asking import ask, components, problems
from tests.dashboard.surveys import FILES, packed, shares
from tests.uploads.made_up import adults, text_of
from tests.uploads.samples import as_csv, as_workbook, read

pytestmark = pytest.mark.slow

PEOPLE = adults()
LEVER = "lever=overweight_to_obese,scale,0.8,start:2027"


@pytest.fixture
def send(client):
    def post(content, options=None, **settings):
        """The lines of the answer as one, the later over the earlier."""
        query = {"name": "survey.csv", "options": json.dumps(options or {}), **settings}
        answer = client.post("/upload", data=content, query_string=query)
        assert answer.status_code == 200
        return dict(item for line in answer.text.splitlines() for item in json.loads(line).items())

    return post


def controls(line):
    return {field["about"]: field for field in reversed(components(line["review"], "Field"))}


def choices(line):
    return [button["data-about"] for button in components(line["review"], "Button")]


def words(line):
    return json.dumps(line, ensure_ascii=False)


def opened(answer):
    pairs = query_pairs(answer["effects"]["navigate"])
    return from_pairs([pair for pair in pairs if pair[0] != "lang"])[0]


def test_a_file_is_accounted_for_before_it_is_used(send):
    rows = [["year", "age_group", "overweight", "obese", "n"]]
    rows += [[2010, "20-39", 30, 10.5, 300], [2010, "40-59", 30, 20.5, 100]]
    rows += [
        [2020, "20-39", 30, 20, 200],
        [2020, "40-59", 30, 30, 200],
        [2015, "20-39", "", "", ""],
    ]
    line = send(as_csv(rows))
    [table] = components(line["review"], "Table")
    assert [[cell[0] for cell in row] for row in table["rows"]] == [
        ["2010", "20–59", "30.0%", "13.0%", "400"],
        ["2020", "20–59", "30.0%", "25.0%", "400"],
    ]
    for said in ("new population", "read as percentages", "Rows left out", "No population table"):
        assert said in words(line)
    assert uploads.unpack(line["pack"]).fingerprint == read(rows).dataset.fingerprint


def test_a_wrong_cell_is_named_and_the_mapping_is_still_offered(send):
    rows = shares()
    rows[3][3] = "many"
    line = send(as_csv(rows))
    assert line["pack"] is None
    assert "Row 4, column “obese”, holds “many”. Write a number" in words(line)
    assert controls(line)["obese"]["value"] == "obese"
    assert components(line["review"], "Button") == []


def test_a_table_with_no_known_header_can_be_mapped(send):
    rows = shares()
    names = dict(zip(rows[0], "abcde", strict=True))
    content = as_csv([list(names.values()), *rows[1:]])
    assert "obese" not in controls(send(content))
    as_table = controls(send(content, kind="table"))
    assert as_table["obese"]["label"] == "Obese"
    pack = send(content, {"columns": names})["pack"]
    assert uploads.unpack(pack).fingerprint == packed("adults")[1]


def test_an_ambiguous_file_is_one_question_whose_answers_settle_it(send):
    content = as_workbook(one=shares(), two=shares(years=(2012, 2015)))
    assert choices(send(content)) == ["sheet=one", "sheet=two"]
    assert uploads.unpack(send(content, {"sheet": "two"})["pack"]).waves == (2012, 2015)
    coded = as_csv(shares(sex=["0", "1"]))
    assert "male=1" in choices(send(coded))
    assert send(coded, {"male": "1"})["pack"]
    pounds = send(text_of(PEOPLE.assign(weight=2.2 * PEOPLE["weight"])))
    assert choices(pounds) == ["weight_unit=kilograms", "weight_unit=pounds"]
    assert "look like pounds" in words(pounds)
    assert "--weight-unit" not in words(pounds)


def test_a_missing_column_or_year_is_asked_for_beside_the_first_rows(send):
    content = text_of(PEOPLE[:300].rename(columns={"age": "p6040"}).drop(columns="year"))
    line = send(content)
    assert "Which column is “age”?" in words(line)
    assert ENGLISH("your_data.refused") not in words(line)
    first_ages = "; ".join(map(str, PEOPLE["age"][:3]))
    assert f"p6040 ({first_ages}…)" in words(controls(line)["age"])
    assert len(components(line["review"], "Td")) == 5 * 5
    assert ENGLISH("your_data.ask_year") in words(send(content, {"columns": {"age": "p6040"}}))
    alone = send(content, {"columns": {"age": "p6040"}, "year": 2004})
    assert "can be checked but not projected" in words(alone)
    assert (alone["pack"], choices(alone)) == (None, [])


def test_several_files_give_histograms_warnings_and_then_a_back_test(send):
    people = adults(years=(2000, 2004, 2009))
    people.loc[people["year"] == 2009, "weight"] *= 1.3
    files = {f"{year}.csv": text_of(wave) for year, wave in people.groupby("year")}
    parts = json.dumps([[name, len(content)] for name, content in files.items()])
    line = send(b"".join(files.values()), parts=parts)
    [histograms] = components(line["review"], "Histograms")
    assert [wave["year"] for wave in histograms["waves"]] == [2000, 2004, 2009]
    assert "Warning: From 2004 to 2009" in words(line["review"])
    assert ENGLISH("backtest.heading") in words(line["backtest"])
    assert components(line["backtest"], "Table")
    assert send(FILES["adults"]())["backtest"] is None
    assert "cannot be" in words(send(b"x", parts=parts))


@pytest.mark.parametrize(
    "options", ["{", "[]", '{"use": 1}', '{"columns": {"x": "y"}}', "[" * 5000]
)
def test_bad_options_are_refused(client, options):
    answer = client.post("/upload", data=FILES["adults"](), query_string={"options": options})
    assert "cannot be" in answer.text.splitlines()[-1]
    assert json.loads(answer.text.splitlines()[-1])["pack"] is None


def test_a_file_past_the_limit_is_refused(client, monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", limits.MEGABYTE)
    for more in range(3):
        answer = client.post("/upload", data=b" " * (limits.MEGABYTE + more))
        assert ("larger than 1 MB" in answer.text) == (more > 0)
        assert answer.status_code == (413 if more else 200)


def test_a_large_file_never_touches_the_disk(send, monkeypatch, tmp_path):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "absent"))
    assert send(FILES["adults"]() + (b" " * 1000 + b"\n") * 1000)["pack"]


def test_a_fit_that_cannot_be_made_is_reported(send, monkeypatch):
    def refuse(dataset):
        raise InputError("data.too_entangled")

    monkeypatch.setattr(reading, "calibrated_engine", refuse)
    line = send(FILES["adults"]())
    assert line["pack"] is None
    assert ENGLISH("data.too_entangled") in words(line)


def test_a_crash_is_logged_without_the_files_words(send, monkeypatch, caplog):
    def crash(content, *_, **__):
        raise ValueError(content)

    monkeypatch.setattr(survey_files, "read_files", crash)
    assert ENGLISH("your_data.failed") in words(send(b"confidential"))
    assert "ValueError" in caplog.text
    assert "confidential" not in caplog.text


def test_progress_arrives_during_the_reading_which_stops_if_the_browser_leaves(client, monkeypatch):
    stopped = threading.Event()

    def endless(files, options, progress, **_):
        try:
            while not stopped.wait(0.01):
                progress(0.25)
        except AbandonedError:
            stopped.set()
            raise

    monkeypatch.setattr(survey_files, "read_files", endless)
    answer = client.post("/upload", data=b"x", headers={"Accept-Encoding": "br, gzip"})
    assert answer.headers["X-Accel-Buffering"] == "no"
    assert {"stage": "reading", "done": 0.25} in map(json.loads, answer.response)
    answer.close()
    assert stopped.is_set()


@pytest.mark.parametrize("language", ["en", "es"])
@pytest.mark.parametrize("about", ["table.csv", "table.xlsx", "records.csv", "records.xlsx"])
def test_each_template_loads_as_it_is(about, language):
    download = ask(f"lang={language}", ("template", about), path="data")["effects"]["download"]
    assert download["name"].endswith(about.partition(".")[2])
    assert read(base64.b64decode(download["base64"])).layout.kind == about.partition(".")[0]


def test_using_a_file_keeps_what_suits_it():
    pack, fingerprint = packed("adults")
    levers = f"{LEVER}&{LEVER},areas:05&{LEVER},ages:5-9"
    query = f"area=05&sex=female&method=published&end_year=2035&{levers}"
    answer = ask(query, ("use", "", pack), path="data")
    assert answer["effects"]["upload"] == pack
    kept = {"area": "total", "end_year": "2035", "data": fingerprint}
    assert opened(answer) == from_pairs([*kept.items(), *query_pairs(LEVER)])[0]


def test_policies_move_to_the_data_that_they_can_reach():
    pack, _ = packed("adults")
    policies = "policy=drink_tax,0.2,start:2027&policy=school_programme,0.07,start:2027"
    after = opened(ask(f"zone=rural&ages=5-17&{policies}", ("use", "", pack), path="data"))
    assert [policy.kind for policy in after.policies] == ["drink_tax"]
    assert (after.zone, after.ages) == ("all", (20, 59))


def test_a_link_made_without_a_waves_older_people_opens_with_them():
    pack, fingerprint = packed("later_wave")
    lines = FILES["later_wave"]().decode().splitlines()
    earlier = read("\n".join(line for line in lines if not re.search(",[67]0-", line))).dataset
    link = f"data={earlier.fingerprint}&area=05&{LEVER}"
    scenario = opened(ask(link, ("use", "", pack), path="data"))
    assert earlier.fingerprint != fingerprint
    assert (scenario.data, scenario.area, len(scenario.levers)) == (fingerprint, "05", 1)


def test_a_link_waits_whole_for_its_file(send):
    pack, fingerprint = packed("cities")
    link = ask(f"data={fingerprint}&area=Lima&sex=male&{LEVER}", upload=pack)["query"]
    waiting = ask(link, ("template", "table.csv"), path="data")
    assert (waiting["query"], problems(waiting)) == (link, [])
    assert ENGLISH("your_data.waiting") in words(waiting)
    assert ask(link, ("use", "", pack), path="data")["effects"]["navigate"] == f"?{link}"
    for name, key in [("cities", "your_data.right_file"), ("adults", "your_data.other_file")]:
        assert ENGLISH(key) in words(send(FILES[name](), wanted=fingerprint))


def test_going_back_keeps_the_file_and_forgetting_does_not():
    pack, fingerprint = packed("cities")
    here = {"path": "data", "upload": pack}
    link = f"data={fingerprint}&area=Lima&{LEVER}"
    back = ask(link, ("use_built_in",), **here)
    assert "upload" not in back["effects"]
    assert opened(back) == from_pairs(query_pairs(LEVER))[0]
    assert opened(ask(back["query"], ("use_held",), **here)).data == fingerprint
    forgotten = ask(link, ("forget",), **here)
    assert forgotten["effects"] == {"upload": None}
    assert "data=" not in forgotten["query"] + forgotten["carried"]


def test_a_damaged_pack_changes_nothing():
    pack, fingerprint = packed("cities")
    answer = ask(f"data={fingerprint}", ("use", "", pack[:-20]), path="data", upload=pack)
    assert (answer["effects"], problems(answer)) == ({}, [ENGLISH("uploads.bad_pack")])
    assert fingerprint in answer["query"]


def test_one_visitors_file_is_not_shown_to_the_next():
    pack, fingerprint = packed("cities")
    for query in ("", f"data={fingerprint}"):
        assert "“survey”" in words(ask(query, path="data", upload=pack))
        assert "“survey”" not in words(ask(query, path="data"))
