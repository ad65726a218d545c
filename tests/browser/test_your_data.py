"""Loading a survey, as a person does it."""

import base64

import pytest
from playwright.sync_api import expect

from obesity_model._datasets.uploads.limits import MAX_BYTES
from tests.dashboard.surveys import FILES, shares
from tests.support import PATIENCE_SECONDS
from tests.uploads.made_up import adults, text_of
from tests.uploads.samples import as_csv

pytestmark = pytest.mark.slow
expect.set_options(timeout=1000 * PATIENCE_SECONDS)

DROP = """([name, content]) => {
    const dataTransfer = new DataTransfer();
    const bytes = typeof content === "number" ? new Uint8Array(content) : atob(content);
    dataTransfer.items.add(new File([bytes], name));
    document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
}"""


def drop(user, content, name="survey.csv"):
    """`content` may be a number of bytes."""
    sent = content if isinstance(content, int) else base64.b64encode(content).decode()
    user.page.evaluate(DROP, [name, sent])


def reviewed(user):
    user.page.wait_for_selector("#review:not(.stale) .slab")


def source(user):
    """What the main chart says that it rests on."""
    return user.page.locator("#chart-bars").text_content()


def use(user):
    reviewed(user)
    user.page.get_by_role("button", name=user.say("your_data.use")).click()
    user.page.wait_for_url(lambda address: "/data" not in address)
    return user.ready()


def test_a_file_changes_the_charts_for_its_owner_alone(visitor):
    user = visitor().open("data?area=05")
    with user.page.expect_file_chooser() as chooser:
        user.page.get_by_role("button", name=user.say("your_data.browser_choose")).press("Enter")
    name = "<img src=x>.csv"
    chooser.value.set_files({"name": name, "mimeType": "text/csv", "buffer": FILES["cities"]()})
    before = use(user).plotted("bars")
    user.choose("common.area", "Lima")
    assert user.plotted("bars") != before
    assert "Lima" in user.text("h1")
    assert name in source(user)

    other = visitor().open(user.page.url)
    assert other.say("page.needs_file") in other.text("#messages")
    assert "Lima" not in other.text("#react-entry-point")
    assert other.plotted("bars") != user.plotted("bars")
    other.page.get_by_role("link", name=other.say("page.section_data")).click()
    expect(other.page.get_by_text(other.say("your_data.waiting"))).to_be_visible()
    drop(other, FILES["cities"]())
    assert use(other).page.url == user.page.url
    assert other.plotted("bars") == user.plotted("bars")

    user.page.get_by_role("link", name=user.say("page.section_data")).click()
    user.click("your_data.forget")
    assert user.page.evaluate("sessionStorage.length") == 0
    assert "data=" not in user.page.url


def test_questions_are_answered_on_a_phone_and_several_files_are_reviewed(visitor):
    user = visitor("es", 390).open("data")
    assert user.accessibility_faults() == []
    people = adults(years=(2001, 2005, 2009))
    wave = people[:300].drop(columns="year").rename(columns={"age": "<b>p6040</b>"})
    drop(user, text_of(wave.assign(weight=2.2 * wave["weight"])))
    reviewed(user)
    assert user.accessibility_faults("#review") == []
    user.page.get_by_role("textbox", name=user.say("your_data.answer_column"), exact=True).click()
    user.page.get_by_role("option", name="<b>p6040</b> (").click()
    expect(user.page.get_by_role("heading", name=user.say("your_data.ask_year"))).to_be_focused()
    user.enter("your_data.option_year", "2001")
    user.click("your_data.choice_pounds")
    expect(user.page.locator("#review tbody th")).to_have_text(["2001"])
    expect(user.page.get_by_role("button", name=user.say("your_data.use"))).to_have_count(0)

    files = [
        {"name": f"{year}.csv", "mimeType": "text/csv", "buffer": text_of(rows)}
        for year, rows in people.groupby("year")
    ]
    user.page.locator("input[type=file]").set_input_files(files)
    expect(user.page.locator(".histograms svg")).to_have_count(3)
    expect(user.page.locator(".backtest table")).to_be_visible()
    user.page.locator("#field-upload_column-survey_weight input").first.click()
    user.page.get_by_role("option", name=user.say("your_data.no_column")).click()
    expect(user.page.locator("#review")).to_contain_text(user.say("uploads.assumed_unweighted"))
    expect(user.page.locator("#field-upload_column-survey_weight input").first).to_be_focused()
    user.download(user.page.locator("[data-about='table.csv']"))
    assert user.ready().accessibility_faults("#review") == []
    assert not user.overflows()
    assert "2001.csv + 2005.csv + 2009.csv" in source(use(user))


def test_neither_a_late_answer_nor_a_file_too_large_replaces_the_data(visitor):
    user, held, sent = visitor("en").open("data"), [], []
    user.page.route("**/upload?name=first*", lambda route: held.append(route))
    with user.page.expect_request("**/upload?name=first*"):
        drop(user, as_csv(shares(years=(2001, 2006))), "first.csv")
    drop(user, FILES["adults"](), "kept.csv")
    reviewed(user)
    late = '{"review": "first.csv", "pack": "v1."}\n'
    held[0].fulfill(body=late, content_type="application/x-ndjson")
    use(user).page.get_by_role("link", name=user.say("page.section_data")).click()
    expect(user.page.locator(".held")).to_contain_text("In use: “kept.csv”")
    user.page.on("request", lambda request: "/upload?" in request.url and sent.append(request))
    drop(user, MAX_BYTES + 1)
    expect(user.page.get_by_role("alert")).to_contain_text("larger than 100 MB")
    assert sent == []
    user.page.evaluate(
        """() => {
            for (let size = 2 ** 23; size >= 64; size /= 2)
                try { sessionStorage.setItem(size, "x".repeat(size)); } catch {}
        }"""
    )
    drop(user, FILES["cities"]())
    no_room = user.say("your_data.browser_no_room")
    expect(user.page.get_by_role("alert")).to_have_text(no_room)
    user.page.get_by_role("link", name=user.say("page.section_explore")).click()
    expect(user.page.locator("#chart-bars")).to_contain_text("kept.csv")
