"""What the name of a column, a country or an age group means, in seven languages.

To teach the reader a new name, add it to a pattern or to the aliases here.
"""

import math
import re
import unicodedata
from collections.abc import Collection, Iterable
from functools import cache, lru_cache
from itertools import pairwise

LANGUAGES = ("en", "es", "pt", "fr", "de", "it", "nl")
# Patterns are searched in folded names, and the first that matches wins.
MEASURES = {
    "icu": r"\b(icu|uci|uti|rea)\b|icupat|intensiv|reanimat|critical",
    "hospitalised": r"hosp|ospedal|ricoverat|internad|ziekenhuis",
    "deaths": r"death|\bdead\b|\bdied|deceas|(?<!non )fatal|muert|fallec|defunc|obito"
    r"|\bmort[eio]?s?\b|\bdeces|\bdc\b|deced|\btote|todes|storben|overled|sterf|\bdoden",
    "recovered": r"recover|\bcured|discharg|recuper|curad|\baltas\b|gueri|genes|guarit|dimess",
    "active": r"\bac?tiv[eo]|activecas|\bactifs?\b|aktiv|\battiv|totale ?positivi|attualmente"
    r"|current(?! (mmwr|week|year))|in ?bed|\b(ill|sick)\b|infectious(?! dis)|^prevalence$",
    "cases": r"case|confirm|\bcas(os?|i)?\b|totalecasi|fa(e?)lle|\bfall(zahl\w*)?\b|anzahlfall"
    r"|positi[vf]|infe[ck]t(?!ious dis)|infiz|contagi|bestae?tigt|gevallen|incidence$"
    r"|ili ?total|current week$",
}
NEW = (
    r"\bnew|new$|daily|weekly|\bnuev|\bnov[oa]s?|novos$|\bnouve|\bneu|\bnuov|\bnieuw|diari"
    r"|quotidien|tae?glich|giornal|increase|\bincid|(per|por|par|pro) (day|dia|jour|tag|week)"
    r"|ili ?total|current week$|^(wk )?inc\b"
)
ARRIVALS = r"\b(new|nue|nuo|neu|incid|cum)|^(wk )?inc\b"
TOTAL = r"total|\btot\b|\ba?c?cum|\bkum|gesamt|totaal|\bsumme|to date|running"
PLACES = [  # from the widest to the narrowest
    r"countr|\bnation\b|\bpais|\bpays|\bland\b|\bstato\b|\bpaese|location(?!\d)|entity"
    r"|\badm ?0",
    r"state(?!s)|provin|regi[oa]|\barea|\bccaa|comunidad|estado|\buf\b|bundesland|[ck]anton|territor"
    r"|\bplace|\blugar|entidad|prefecture|jurisdiction|geo ?id|geograph|\biso(?!lat)|\badm(in)? ?1",
    r"county|\bcity|distri[ck]t|munici|kreis|\badmin|depart[ae]m|\bdep\b|ciudad|cidade|ville|stadt"
    r"|\badm ?2|town|village|borough|parish|\bcomm?un[ea]\b|kommun|gemeente|gemeinde|barrio|bairro",
]
CODE = r"code|codi[gc]|\bcod|\biso|id$|fips|abbr|sigla"
AGE = r"\bage|edad|idade|alter|\beta\b|etari|leeftijd"
ONE_AGE_GROUP = rf"({AGE}).*(\d \d| \d\d$)"  # the counts for one group, as in "AGE 0-4"
GROUP = rf"{AGE}|sex|gender|geschlecht|gr(ou|u)p"
PERSON = rf"{AGE}|^(patient |first |last |sur)?name$|initials|^(nombre|nome?|naam|patient)$"
ID = r"\b(u?u?id|identifier|record)\b|caseid|\b(case|patient|row|serial) (n|no|nr|num|number)$"
ROW_NUMBER = r"^(x|x ?1|1|v1|column 1|unnamed 0|index|row|rownames|no|nr|s no|sl no|sno)?$"
SUBJECT = (  # columns that say what is counted
    r"disease|illness|pathogen|virus|condition|topic|indicator|metric|measure|target|outcome type"
    r"|^unit|^(case )?(status|classification)|erreger|krankheit|enfermedad|evento|doenca|agravo"
    r"|maladie|malattia|ziekte"
)
SEASON = r"^(flu |influenza )?(season|saison|temporada|stagione|seizoen)$"  # 2010-11 is no month
ONSET = r"onset|symptom|sintom|prodrom|erkrank"
NOT_THE_DATE = r"birth|\bdob\b|nacim|nasc|naiss|geburt|\bas of\b|modified"
START, END = (
    r"start|begin|\bfrom\b|inicio|debut|\bvon\b",
    r"\bend|enddate|\bto\b|\bfi[nm]\b|\bbis\b",
)
REMARK = r"\bnot[ae]|comment|remark|source|fuente|fonte|quelle|status|version|updat|\burl|bemerk"
ALL = (
    r"(grand |sub ?)?(tota+l\w*|sum|summe|suma|soma|somme|all|both|overall|(ins)?gesamt|alle"
    r"|tod[oa]s|tous|ensemble|tutti|ambos|world|global|na[tcz]ional\w*)( .*)?"
)
CALENDAR = {
    "date": r"date|fecha|datum|\bdata\b|\btime|period|^onset$",
    "day": r"\b(days?|dias?|jours?|tage?|giorn[oi]|dag)\b|^t\b(?! res)",
    "week": r"week\b|\bweek(?!ly|day)|semanas?\b|semaine|woche\b|settimana|\b(kw|se|ew)\b|wk\b",
    "month": r"\b(months?|mes|mois|monat|mese|maand)\b",
    "year": r"(year|jahr|jaar)\b|\b(years|yr|ano|anio|annee|an|anno)\b",
}
DAY_OF_MONTH = r"^(date|fecha|datum|data)$"  # where it stands beside a column of months
ANY_CALENDAR = "|".join(CALENDAR.values())
RATE = (
    r"per ?(?!day|week)(\d|mil|thou|hun|cap|cent)|\b(por|pour|pro|je) (\d|mil|cent)|100 ?(k|000)"
    r"|\b(rates?|ratio|tasa|taxa|taux|pct|avg|ma|mean|log|cfr)\b|smooth|average|medi[ao]"
    r"|moyenne|mittel|rolling|inzidenz|incidencia|positivity|proportion|\bshare\b|tionrate"
)
NOT_CASES = rf"{RATE}|(?<!positive )(\btest(?!ed pos)|tests)|tampon|prueba|specimen|provider"
NOT_A_COUNT = (
    rf"{NOT_CASES}|{ID}|\b(lat|long?|latitude|longitude|cod(e|igo|ice)?|sort|issue|lag|infector)\b"
    r"|\bva[ck]|impf|probab|suspe|sospe|excess|\bpop|poblac|einwohner|varia[zct]|change|growth|admi[st]"
    r"|ingres|negativ|beds|suscept|\d+ ?(days?|tage|dias|jours)|\b(fe)?males?\b|\b(wo)?men\b|fips"
    r"| (by|order)$|neuer ?(todes)?fall|neu ?genesen$"  # the last two are the RKI's flags
)
_NO_PLACE = "|".join(CALENDAR[part] for part in ("date", "week", "year"))
_FILLER = (
    r"\b(of|de|di|der|number|num|no|n|nb|nombre|numero|anzahl|aantal|count|counts|value|valor"
    r"|reported|covid|19|patients|people|in)\b"
)
# Spellings in public case files that the Unicode CLDR, which Babel carries, does not list.
_ALIASES = {
    "US": "United States of America|U.S.|U.S.A.|America|EEUU|EUA",
    "GB": "UK|U.K.|Great Britain|Britain|United Kingdom of Great Britain and Northern Ireland",
    "KR": "Korea, South|Republic of Korea|Korea, Republic of|Korea",
    "KP": "Korea, North|Democratic People's Republic of Korea",
    "CD": "DRC|DR Congo|Democratic Republic of the Congo|Democratic Republic of Congo",
    "CG": "Congo|Republic of the Congo",
    "AE": "UAE",
    "BO": "Bolivia (Plurinational State of)",
    "CI": "Ivory Coast",
    "CN": "Mainland China",
    "CV": "Cabo Verde",
    "CZ": "Czech Republic",
    "HK": "Hong Kong",
    "IR": "Iran (Islamic Republic of)",
    "LA": "Lao People's Democratic Republic",
    "MD": "Republic of Moldova",
    "MM": "Burma|Myanmar",
    "NL": "Holland|Netherlands (Kingdom of the)",
    "PS": "Palestine|West Bank and Gaza|occupied Palestinian territory",
    "RU": "Russian Federation",
    "SY": "Syrian Arab Republic",
    "SZ": "Swaziland",
    "TL": "East Timor",
    "TR": "Turkey|Türkiye",
    "TZ": "United Republic of Tanzania",
    "VA": "Holy See|Vatican",
    "VE": "Venezuela (Bolivarian Republic of)",
}
Span = tuple[float, float]  # from the first age up to, but not including, the second
_BELOW = r"<|≤|under|below|less|younger|up to|menor|menos|hasta|moins|unter|^bis|meno|jonger"
_ABOVE = r"\+|>|≥|over|above|older|\bup$|plus|\bmas\b|mayor|mais|uber|alter$|mehr|oltre|piu|ouder"
_NOT_YEARS = r"month|week|day|mes|mois|monat|maand"


def fold(text: object) -> str:
    """Text without case, accents or punctuation: "Côte_d'Ivoire" is 'cote d ivoire'."""
    letters = unicodedata.normalize("NFKD", str(text).casefold())
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return re.sub(r"[\W_]+", " ", plain).strip()


@lru_cache(maxsize=4096)
def words(name: str) -> str:
    return fold(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[:200]).replace("%", " pct "))


def find(name: object, known: Collection[str]) -> str | None:
    """The one of the `known` names that the user means, whatever its case and accents."""
    if name is None:
        return None
    alike = (each for each in known if fold(each) == fold(name))
    return str(name) if name in known else next(alike, None)


@lru_cache(maxsize=2**14)
def says(pattern: str, name: str) -> bool:
    return re.search(pattern, words(name)) is not None


def kind(name: str) -> str | None:
    """'new' or 'total' if the name tells whether its counts are cumulative."""
    if says(NEW, name):
        return "total" if says(r"\ba?c?cum|\bkum", name) else "new"
    return "total" if says(TOTAL, name) else None


def measure(name: str) -> str | None:
    """What a column of this name counts: a key of MEASURES."""
    if says(NOT_A_COUNT, name):
        return None
    found = next((key for key, pattern in MEASURES.items() if says(pattern, name)), None)
    if found in ("active", "hospitalised", "icu") and says(ARRIVALS, name):
        return None  # the case table holds the number present
    return found or ("cases" if kind(name) and not extra_words(name) else None)


def names_its_measure(name: str) -> bool:
    """Whether the name says what is counted, as 'total cases' does and 'total' does not."""
    return says("|".join(MEASURES.values()), name)


def is_plain_count(name: str) -> bool:
    """Whether the name says that these are the counts, and no more: 'value', 'n', 'count'."""
    plain = r"counts?|value|val(or|eur|ore)|n|num|number|anzahl|aantal|wert|observation|metric|obs"
    plain += "|conteo|cantidad"
    return says(rf"^(({plain}) ?)+$", name)


def could_count(name: str) -> bool:
    """False for a rate, an id, a number of tests, one age group and the like."""
    return bool(measure(name)) or not says(f"{NOT_A_COUNT}|{GROUP}", name)


def extra_words(name: str) -> int:
    """How much of a name goes unexplained: 'cases' is a safer guess than 'imported cases'."""
    bare = re.sub(r" \(\d+\)$", "", name)  # the number that a repeated name was given
    known = "|".join([*MEASURES.values(), NEW, TOTAL, _FILLER])
    return sum(not re.search(known, word) for word in words(bare).split())


def level(name: str) -> int | None:
    """0 for a column of countries, 1 for provinces, 2 for districts."""
    if measure(name) or says(rf"who ?region|continent|type|{_NO_PLACE}|\bpop", name):
        return None
    return next((rank for rank, pattern in enumerate(PLACES) if says(pattern, name)), None)


def is_known(name: str) -> bool:
    """Whether a cell reads like the name of a column."""
    known = measure(name) or level(name) is not None or says(ANY_CALENDAR, name)
    return len(name) < 60 and bool(known)


def is_sum(label: str) -> bool:
    """Whether a row with this label stands for all the others."""
    every_age = re.fullmatch(r"A?0+ ?\+", label)
    return bool(every_age or re.fullmatch(ALL, fold(label))) and not says(NOT_CASES, label)


def region_key(name: object) -> str:
    words = fold(name).split()
    return "".join("st" if w == "saint" else w for w in words if w not in ("the", "and"))


@cache
def _countries() -> dict[str, str]:
    """A country's two-letter code, by any of its names and codes."""
    from babel import Locale
    from babel.core import get_global

    codes = {
        region_key(alias): now[0]
        for alias, now in get_global("territory_aliases").items()
        if len(now) == 1 and alias.isalpha() and len(alias) == 3
    }
    for language in reversed(LANGUAGES):
        for code, name in Locale(language).territories.items():
            codes |= {region_key(name): code, region_key(code): code}
    return codes | {
        region_key(n): code for code, known in _ALIASES.items() for n in known.split("|")
    }


def is_country(name: str) -> bool:
    return region_key(name) in _countries()


def same_region(region: str, known: Iterable[str], countries: bool = True) -> list[str]:
    """The names in `known` that mean `region`. Short codes are aliases only among countries."""
    keys, wanted = {name: region_key(name) for name in known if name}, region_key(region)
    if same := [name for name, key in keys.items() if key == wanted]:
        return same
    code = _countries().get(wanted, "none")
    aliases = [name for name, key in keys.items() if _countries().get(key) == code]
    return [name for name in aliases if countries or len(keys[name]) > 3]


def age_spans(labels: Iterable[str]) -> dict[str, Span]:
    """The ages that each label covers. Labels such as 'unknown' are left out."""
    ends = {label: pair for label in labels if (pair := _age_ends(label))}
    starts = {first for first, _ in ends.values()}
    # In 0-10, 10-20 the shared age belongs to the second group.
    return {
        label: (first, last if last in starts and last + 1 not in starts else last + 1)
        for label, (first, last) in ends.items()
    }


def _age_ends(label: str) -> Span | None:
    ages = [int(age) for age in re.findall(r"\d{1,3}", label)]
    text = f"{''.join(re.findall('[<>≤≥+]', label))}{fold(label)}"
    if re.search(_NOT_YEARS, text):
        return None
    if len(ages) == 2 and ages[0] < ages[1]:
        return ages[0], ages[1]
    if len(ages) == 1 and re.search(_BELOW, text):
        inclusive = re.search(r"<=|≤|up to|hasta|bis|\b(and|or)\b", label.lower())
        return 0, ages[0] if inclusive else ages[0] - 1
    if len(ages) == 1 and re.search(_ABOVE, text):
        exclusive = ">" in label and "=" not in label and ages[0] % 5 == 4  # >64, but not >65
        return ages[0] + 1 if exclusive else ages[0], math.inf
    return None


def overlap(groups: dict[str, Span]) -> tuple[str, str] | None:
    """Two groups that share an age."""
    ordered = sorted(groups, key=groups.__getitem__)
    pairs = pairwise(ordered)
    return next(((a, b) for a, b in pairs if groups[b][0] < groups[a][1]), None)
