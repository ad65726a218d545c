"""Tell the column of areas from that of zones, by their first values."""

from obesity_model._datasets.uploads.formats import FileSheet
from obesity_model._datasets.uploads.headers import Found, candidates, meaning
from obesity_model._datasets.uploads.words import is_municipality_code, zone_named
from obesity_model._vocabulary import ALL, ZONES, fold

_MAY_BE_ZONES = (None, "region", "stratum")
_MOST_SEARCHED = 300


def settle_places(found: Found, chosen: Found, sheet: FileSheet) -> None:
    """Headers alone cannot: `area` is a place in one file, and urban or rural in another."""
    areas = [header for header in sheet.headers if meaning(header) == "area"]
    areas = [header for header in areas if [header] not in chosen.values()]
    doubtful = list(dict.fromkeys([*areas, *found.get("municipality", [])]))
    columns = dict(zip(doubtful, sheet.sample(doubtful) if doubtful else [], strict=True))
    has_other = len(doubtful) > 1 or bool(chosen.get("area"))
    zones = [header for header in areas if _holds_zones(header, columns[header], has_other)]
    if zones:
        found["zone"] = found.get("zone") or zones
        found["area"] = [header for header in found["area"] if header not in zones]
        found["area"] = found["area"] or candidates(set(areas) - set(zones)).get("area", [])
    named = found.get("area", [])
    if (
        len(named) == 2
        and set(named) <= set(columns)
        and _pair_off(*map(columns.__getitem__, named))
    ):
        found["area"] = [max(named, key=lambda header: len("".join(columns[header])))]
    municipalities = [
        header
        for header in found.get("municipality", [])
        if _mostly([is_municipality_code(text) for text in columns[header] if text])
    ]
    stand_ins = (found.get("area"), found.get("region"), municipalities[:1], found.get("country"))
    found["area"] = next(filter(None, stand_ins), [])
    _find_zone(found, chosen, sheet)


def _find_zone(found: Found, chosen: Found, sheet: FileSheet) -> None:
    """A column that says only urban and rural is the zone, whatever its header."""
    if found.get("zone") or "zone" in chosen:
        return
    taken = {header for named in chosen.values() for header in named}
    others = [h for h in sheet.headers if h not in taken and meaning(h) in _MAY_BE_ZONES]
    others = others[:_MOST_SEARCHED]
    for header, texts in zip(others, sheet.sample(others) if others else [], strict=True):
        words = set(texts) - {""}
        if len(words) <= 4 and {"urban", "rural"} <= set(map(zone_named, words)) <= {*ZONES, ALL}:
            found["zone"] = [header]
            for field in ("area", "stratum"):
                found[field] = [other for other in found.get(field, []) if other != header]
            return


def _mostly(answers: list[bool]) -> bool:
    return sum(answers) > len(answers) / 2


def _holds_zones(header: str, texts: list[str], beside_a_place: bool) -> bool:
    filled = [text for text in texts if text]
    if beside_a_place and fold(header) == "area" and set(filled) <= set("01239"):
        return True
    zones = [zone_named(text) for text in filled]
    return _mostly([zone is not None for zone in zones]) and bool({"urban", "rural"} & set(zones))


def _pair_off(first: list[str], second: list[str]) -> bool:
    """Whether two columns are the codes and the names of the same areas."""
    are_codes = {_mostly([text.isdigit() for text in texts]) for texts in (first, second)}
    pairs = set(zip(first, second, strict=True))
    return len(are_codes) == 2 and len(pairs) == len(set(first)) == len(set(second))
