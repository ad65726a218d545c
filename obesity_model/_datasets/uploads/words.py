"""What the words in a survey's cells stand for, in Spanish, English, Portuguese and French."""

import re

from obesity_model._vocabulary import ALL, fold

EVERYONE = {"all", "total", "totales", "todos", "todas", "todo", "overall", "general"}
QUARTILES = ("quartile 1", "quartile 2", "quartile 3", "quartile 4")

_FILLERS = re.compile(r"\b(ses|nse|nivel|niveles|groups?|los|las|sexes|sexos|ages|edades)\b")
_URBAN = re.compile(r"\burbai?n|\bcabecera|\bmetropolitan|^u$")
_RURAL = re.compile(r"\brural|\bresto\b|\bcentros? poblado|\bdispers[oa]|^r$")
_RANKS = {
    "1": "first primer primero primeiro 1st 1er 1ro i",
    "2": "second segundo 2nd 2do ii",
    "3": "third tercer tercero terceiro 3rd 3er 3ro iii",
    "4": "fourth cuarto quarto 4th 4to iv",
    "5": "fifth quinto 5th 5to v",
}
_RANK_OF = {word: rank for rank, words in _RANKS.items() for word in (rank, *words.split())}
_SCALE = re.compile(
    r"quintile?|[cq]uartile?|ter[tc]ile?|\b(de|riqueza|wealth)\b|^[qct](?= ?\d)|\(.*\)"
)


def _table(spellings: dict[str, str]) -> dict[str, str]:
    named = {word: value for value, words in spellings.items() for word in words.split(",")}
    return named | dict.fromkeys(EVERYONE, ALL) | {"": ""}


SEX_WORDS = _table(
    {
        "male": "male,males,man,men,boy,boys,hombre,hombres,masculino,masc,varon,varones,nino,"
        "ninos,h,homem,homens,homme,hommes,masculin",
        "female": "female,females,woman,women,girl,girls,mujer,mujeres,femenino,fem,nina,ninas,f,w,"
        "mulher,mulheres,feminino,femme,femmes,feminin",
        ALL: "both,ambos",
    }
)
SES_WORDS = _table(
    {
        "lower": "lower,low,bajo,baja,bajos,inferior,baixo",
        "middle": "middle,mid,medium,medio,media,medios",
        "higher": "higher,high,upper,alto,alta,altos,superior",
    }
)
QUINTILE_WORDS = _table(
    {
        "lower": "poorest,poorer,poor,lowest,mas bajo,muy bajo,mas pobre,mas pobres,muy pobre,"
        "pobre",
        "higher": "richest,richer,rich,highest,mas alto,muy alto,mas rico,mas ricos,muy rico,rico",
    }
)


def bare_word(text: str) -> str:
    """A label in lower case, without filler words or the 1 of "1. Hombre"."""
    bare = " ".join(_FILLERS.sub("", fold(text)).split()) or fold(text)
    bare = re.sub(r"^\d ?[-.:)=] ?(?=[a-z])|(?<=[a-z])\.$", "", bare)
    return re.sub(r"^0?(\d+)(?:[.,]0+)?$", r"\1", bare)


def zone_named(text: str) -> str | None:
    """Urban is Colombia's *cabecera*, and rural is the rest, its *centros poblados* included."""
    word = bare_word(text)
    is_urban, is_rural = bool(_URBAN.search(word)), bool(_RURAL.search(word))
    if word in {*EVERYONE, "both", "ambas", "nacional", "national"} or (is_urban and is_rural):
        return ALL
    return "urban" if is_urban else "rural" if is_rural else None


def rank_named(word: str) -> str | None:
    """The digit of "Q2", "quintil 2" or "segundo cuartil"."""
    return _RANK_OF.get(_SCALE.sub("", word).strip())


def is_municipality_code(text: str) -> bool:
    """Whether this has the form of DANE's five digits, with or without the leading zero."""
    return bool(re.fullmatch(r"0?[1-9]\d{3,4}(?:[.,]0)?", text))
