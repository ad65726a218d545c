"""In the Markdown files, every relative link leads to a file, and every anchor to a heading."""

import re
from collections import Counter
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest

ROOT = Path(__file__).parents[2]
FOLDERS = ("assets", "benchmarks", "data", "deploy", "docs", "examples", "tests")
PAGES = sorted(
    [*ROOT.glob("*.md"), *(page for name in FOLDERS for page in (ROOT / name).rglob("*.md"))]
)


def prose(page):
    return re.sub(
        r"^```.*?^```", "", page.read_text(encoding="utf-8"), flags=re.MULTILINE | re.DOTALL
    )


def anchors(page):
    """The anchors that GitHub gives a page's headings. It numbers those that repeat."""
    headings = re.findall(r"^#+ +(.+)$", prose(page), flags=re.MULTILINE)
    slugs = Counter(
        re.sub(r"[^\w -]", "", heading.strip().lower()).replace(" ", "-") for heading in headings
    )
    return {f"{slug}-{use}" if use else slug for slug, uses in slugs.items() for use in range(uses)}


def leads_somewhere(page, link):
    address = urlsplit(link)
    if address.scheme:
        return True
    target = page.parent / unquote(address.path) if address.path else page
    if address.fragment and target.suffix == ".md" and target.exists():
        return unquote(address.fragment) in anchors(target)
    return target.exists()


def broken_links(page):
    return [
        link
        for link in re.findall(r"\]\(([^)\s]+)\)", prose(page))
        if not leads_somewhere(page, link)
    ]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_links_lead_somewhere(page):
    assert broken_links(page) == []


def test_a_missing_file_or_heading_is_found(tmp_path):
    page = tmp_path / "page.md"
    page.write_text(
        "# Año (`one`)\n\n```sh\n# comment\n```\n\n"
        "[a](#año-one) [b](page.md) [c](https://example.org) [d](gone.md) [e](page.md#comment)\n",
        encoding="utf-8",
    )
    assert broken_links(page) == ["gone.md", "page.md#comment"]
