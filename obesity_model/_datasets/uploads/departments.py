"""Colombia's departments and regions, by any of their names and codes."""

import re
from functools import cache

from obesity_model._datasets.areas import Areas
from obesity_model._datasets.colombia_source import COUNTRY, colombian_areas
from obesity_model._datasets.paper_layout import BOGOTA_DEPARTMENT
from obesity_model._datasets.uploads.words import is_municipality_code
from obesity_model._vocabulary import fold

_SPELLINGS = {
    BOGOTA_DEPARTMENT: ("bogota", "bogota dc", "distrito capital"),
    "44": ("guajira",),
    "54": ("norte santander", "n de santander", "n santander", "nte de santander", "nte santander"),
    "76": ("valle", "valle cauca", "v del cauca"),
    "orinoquia_amazonia": ("amazonia y orinoquia", "amazonia orinoquia", "territorios nacionales"),
    # DHS adds the survey's phase to the country's letters.
    COUNTRY: ("col", *(f"co{phase}" for phase in range(10))),
}
_ANY_NAME_WITH = {"san andres": "88", "bogota": BOGOTA_DEPARTMENT}
# ISO 3166-2, in the order of the DANE codes.
_ISO = (
    "ant atl dc bol boy cal caq cau ces cor cun cho hui lag mag met nar nsa qui ris san suc tol "
    "vac ara cas put sap ama gua guv vau vid"
)
_TITLE = re.compile(r"^(departamento|depto|dpto|region) (del? )?| (department|region)$")


def area_key(text: str) -> str:
    """What two spellings of one area have in common."""
    folded = fold(text)
    if number := re.fullmatch(r"""(?:'|=")?0*(\d+?)(?:[.,]0+)?"?""", folded):
        return number[1]
    return " ".join(re.sub(r"[.,_-]", " ", folded).split()) or folded


def department_codes() -> list[str]:
    """DANE's two digits, in order."""
    return sorted(Areas(colombian_areas()).leaves)


@cache
def colombian_spellings() -> dict[str, str]:
    """Codes by `area_key`."""
    names = Areas(colombian_areas()).names
    known = {area_key(text): area for area, name in names.items() for text in (name, area)}
    known |= {name: code for code, spellings in _SPELLINGS.items() for name in spellings}
    known |= _ANY_NAME_WITH
    for name, code in list(known.items()):
        if code.isdigit():
            # DANE's tables also write "05 - Antioquia" and, in five digits, "05000".
            spellings = (f"{code} {name}", f"{int(code)} {name}", f"{int(code)}000")
            known |= dict.fromkeys(spellings, code)
    isos = zip(_ISO.split(), department_codes(), strict=True)
    return known | {f"co {iso}": code for iso, code in isos}


def colombian_area(text: str) -> str | None:
    """The code of the department, region or country that a name or a DANE code stands for."""
    known, key = colombian_spellings(), area_key(text)
    if code := known.get(key) or known.get(_TITLE.sub("", key)):
        return code
    if code := next((code for name, code in _ANY_NAME_WITH.items() if name in key), None):
        return code
    # Exports often spoil accented letters: NARI-O, Nari?o, NariÃ±o.
    spoiled = re.sub(r"[ÃÂã].?|[^A-Za-z0-9 ,.]", "_", text[:100], count=3).lower()
    if "_" not in spoiled or len(spoiled) < 5:
        return None
    pattern = re.compile(
        re.escape(" ".join(re.sub(r"[.,]", " ", spoiled).split())).replace("_", ".")
    )
    codes = {code for name, code in known.items() if pattern.fullmatch(name)}
    return codes.pop() if len(codes) == 1 else None


def department_of_municipality(text: str) -> str | None:
    """A municipality's DANE code starts with its department's."""
    key = area_key(text).partition(" ")[0].lstrip("0")
    code = key.zfill(5)[:2]
    return code if is_municipality_code(key) and code in colombian_spellings().values() else None
