"""Loading a survey, as a person does it."""

import base64

import pytest
from playwright.sync_api import expect

from obesity_model._datasets.uploads.limits import MAX_BYTES
from tests.dashboard.surveys import FILES, shares
from tests.uploads.samples import as_csv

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


def use(user):
    reviewed(user)
    user.page.get_by_role("button", name=user.say("your_data.use")).click()
    user.page.wait_for_url(lambda address: "/data" not in address)
    return user.ready()


def test_a_file_changes_the_charts_for_its_owner_alone(visitor):
    user = visitor().open("?area=05")
    before = user.plotted("prevalence")
    user.page.get_by_role("link", name=user.say("page.section_data")).click()
    with user.page.expect_file_chooser() as chooser:
        user.page.get_by_role("button", name=user.say("your_data.browser_choose")).press("Enter")
    name = "<img src=x>.csv"
    chooser.value.set_files({"name": name, "mimeType": "text/csv", "buffer": FILES["cities"]()})
    use(user).choose("common.area", "Lima")
    assert user.plotted("prevalence") != before
    assert "Lima" in user.text("h1")
    assert name in user.text("#summary")

    other = visitor().open(user.page.url)
    assert other.say("page.needs_file") in other.text("#messages")
    assert "Lima" not in other.text("#react-entry-point")
    assert other.plotted("prevalence") != user.plotted("prevalence")
    other.page.get_by_role("link", name=other.say("page.section_data")).click()
    expect(other.page.get_by_text(other.say("your_data.waiting"))).to_be_visible()
    drop(other, FILES["cities"]())
    assert use(other).page.url == user.page.url
    assert other.plotted("prevalence") == user.plotted("prevalence")

    user.page.get_by_role("link", name=user.say("page.section_data")).click()
    user.click("your_data.forget")
    assert user.page.evaluate("sessionStorage.length") == 0
    assert "data=" not in user.page.url


@pytest.mark.parametrize(("language", "width"), [("es", 390), ("en", 1366)])
def test_a_mapping_is_corrected(visitor, language, width):
    user = visitor(language, width).open("data")
    assert user.accessibility_faults() == []
    header, *rows = shares()
    drop(user, as_csv([["<b>ronda</b>", *header[1:]], *rows]))
    reviewed(user)
    assert user.say("your_data.refused") in user.text("#review")
    assert user.accessibility_faults() == []
    user.choose("common.year", "<b>ronda</b>")
    expect(user.page.locator("#review tbody th")).to_have_text(["2012", "2019"], timeout=20_000)
    expect(user.page.locator("#field-upload_column-year input").first).to_be_focused()
    user.download(user.page.locator("[data-about='table.csv']"))
    assert user.ready().accessibility_faults() == []
    assert not user.overflows()
    assert "2012" in use(user).text("#results")


def test_a_late_answer_does_not_replace_a_newer_one(visitor):
    user, held = visitor().open("data"), []
    user.page.route("**/upload?name=first*", lambda route: held.append(route))
    with user.page.expect_request("**/upload?name=first*"):
        drop(user, as_csv(shares(years=(2001, 2006))), "first.csv")
    drop(user, FILES["adults"](), "second.csv")
    reviewed(user)
    held[0].fulfill(body='{"review": "first.csv", "pack": "v1."}\n')
    assert "second.csv" in use(user).text("#summary")


def test_what_is_too_large_is_refused_and_the_data_in_use_stay(visitor):
    user, sent = visitor("en").open("data"), []
    drop(user, FILES["adults"](), "kept.csv")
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
    expect(user.page.get_by_role("alert")).to_have_text(no_room, timeout=20_000)
    user.page.get_by_role("link", name=user.say("page.section_explore")).click()
    expect(user.page.locator("#summary")).to_contain_text("kept.csv", timeout=20_000)
