"""Read a reply as its user would."""

from obesity_model._scenario.link import from_pairs, query_pairs
from tests.dashboard.asking import components


def scenario(answer):
    """The panel's, as the reply's address has it."""
    return from_pairs(query_pairs(answer["query"]))[0]


def charts(answer):
    """By name, in the page's order."""
    return {chart["name"]: chart for chart in components(answer["results"], "Chart")}


def words(tree):
    """Every text in a reply or a part of one, with plain spaces."""
    if isinstance(tree, str):
        return tree.replace("\u00a0", " ")
    parts = tree.values() if isinstance(tree, dict) else tree if isinstance(tree, list) else ()
    return " ".join(filter(None, map(words, parts)))


def column(table, label):
    """The values that a table's column sorts by."""
    position = [head["label"] for head in table["columns"]].index(label)
    return [row[position][2] for row in table["rows"]]
