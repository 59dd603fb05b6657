"""What a column's name says about it, in English, Spanish, Portuguese, French, German, Italian
and Dutch. To teach the reader a new name, add it to a pattern here."""

import re
import unicodedata
from functools import lru_cache

# Patterns are searched in folded names, and the first that matches wins.
MEASURES = {
    "icu": r"\b(icu|uci|uti|rea)\b|icupat|intensiv|reanimat|critical",
    "hospitalised": r"hosp|ospedal|ricoverat|internad|ziekenhuis",
    "deaths": r"death|\bdead\b|\bdied|deceas|fatalit|muert|fallec|defunc|obito|\bmort[eio]?s?\b"
    r"|\bdeces|\bdc\b|deced|\btote|todes|storben|overled",
    "recovered": r"recover|\bcured|discharg|recuper|curad|\baltas\b|gueri|genes|guarit|dimess",
    "active": r"\bac?tiv[eo]|activecas|\bactifs?\b|aktiv|\battiv|totale ?positivi|attualmente"
    r"|current|in ?bed|\b(ill|sick|infectious)\b|^prevalence$",
    "cases": r"case|confirm|\bcas(os?|i)?\b|totalecasi|fa(e?)lle|\bfall(zahl\w*)?\b|anzahlfall"
    r"|positi[vf]|infe[ck]t|infiz|contagi|bestae?tigt|gevallen|incidence$",
}
NEW = (
    r"\bnew|new$|daily|weekly|\bnuev|\bnov[oa]s?|novos$|\bnouve|\bneu|\bnuov|\bnieuw|diari"
    r"|quotidien|tae?glich|giornal|increase|\bincid|(per|por|par|pro) (day|dia|jour|tag|week)"
)
TOTAL = r"total|\btot\b|\ba?c?cum|\bkum|gesamt|totaal|\bsumme|to date|running"
PLACES = [  # from the widest to the narrowest
    r"countr|\bnation\b|\bpais|\bpays|\bland\b|\bstato\b|\bpaese|location|entity",
    r"state(?!s)|provin|regi[oa]|\barea|\bccaa|comunidad|estado|\buf\b|bundesland|[ck]anton|territor"
    r"|\bplace|\blugar|entidad|prefecture|jurisdiction|geo ?id|\biso",
    r"county|\bcity|distri[ck]t|munici|kreis|\badmin|depart[ae]m|\bdep\b|ciudad|cidade|ville|stadt",
]
CODE = r"code|codi[gc]|\bcod|\biso|id$|fips|abbr|sigla"
AGE = r"\bage|edad|idade|alter|\beta\b|etari|leeftijd"
GROUP = rf"{AGE}|sex|gender|geschlecht|gr(ou|u)p"
PERSON = rf"{AGE}|^(patient |first |last |sur)?name$|initials|^(nombre|nome?|naam|patient)$"
ABOUT_A_PATIENT = (
    r"^(ward|room|bed|floor|household|zip|post ?code|postal|weight|height|bmi|temp|temperature"
    r"|sala|cama|peso|chambre|poids|zimmer|gewicht|reparto|kamer)\b"
)
REMARK = r"\bnot[ae]|comment|remark|source|fuente|fonte|quelle|status|version|updat|\burl|bemerk"
ALL = (
    r"(grand |sub ?)?(tota+l\w*|sum|summe|suma|soma|somme|all|both|overall|(ins)?gesamt|alle"
    r"|tod[oa]s|tous|ensemble|tutti|ambos|world|global|na[tcz]ional\w*)( .*)?"
)
CALENDAR = {
    "date": r"date|fecha|datum|\bdata\b|\btime|period",
    "day": r"\b(days?|dias?|jours?|tage?|giorn[oi]|dag|t)\b",
    "week": r"week\b|\bweek(?!ly|day)|semana\b|semaine|woche\b|settimana|\b(kw|se|wk)\b",
    "month": r"\b(month|mes|mois|monat|mese|maand)\b",
    "year": r"\b(year|ano|annee|an|jahr|anno|jaar)\b",
}
ANY_CALENDAR = "|".join(CALENDAR.values())
NOT_A_COUNT = (
    r"per ?(?!day|week)(\d|mil|thou|hun|cap|cent)|\b(por|pour|pro|je) (\d|mil|cent)|100 ?(k|000)"
    r"|\b(rates?|ratio|tasa|taxa|taux|pct|avg|ma|mean|log|cfr|id|lat|long?)\b|smooth|average|medi[ao]"
    r"|moyenne|mittel|rolling|inzidenz|incidencia|positivity|\btest(?!ed pos)|tests|tampon|prueba"
    r"|\bva[ck]|impf|probab|suspe|sospe|excess|\bpop|poblac|einwohner|varia[zct]|change|growth|admi[st]"
    r"|ingres|negativ|beds|suscept|\d+ ?(days?|tage|dias|jours)|\b(fe)?males?\b|\b(wo)?men\b|fips"
    r"|neuer ?(todes)?fall|neu ?genesen$"  # flags in the Robert Koch Institute's file
)
_FILLER = (
    r"\b(of|de|di|der|number|num|no|n|nb|nombre|numero|anzahl|aantal|count|counts|value|valor"
    r"|reported|covid|19|patients|people|in)\b"
)


def fold(text: object) -> str:
    """Text without case, accents or punctuation: "Côte_d'Ivoire" is 'cote d ivoire'."""
    letters = unicodedata.normalize("NFKD", str(text).casefold())
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return re.sub(r"[\W_]+", " ", plain).strip()


@lru_cache(maxsize=4096)
def _words(name: str) -> str:
    return fold(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[:200]).replace("%", " pct "))


def says(pattern: str, name: str) -> bool:
    return re.search(pattern, _words(name)) is not None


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
    if found in ("active", "hospitalised", "icu") and says(r"\b(new|nue|nuo|neu|incid|cum)", name):
        return None  # arrivals, where the case table holds the number present
    return found or ("cases" if kind(name) and not extra_words(name) else None)


def extra_words(name: str) -> int:
    """How much of a name goes unexplained: 'cases' is a safer guess than 'imported cases'."""
    bare = re.sub(r" \(\d+\)$", "", name)  # the number that a repeated name was given
    known = "|".join([*MEASURES.values(), NEW, TOTAL, _FILLER])
    return sum(not re.search(known, word) for word in _words(bare).split())


def level(name: str) -> int | None:
    """0 for a column of countries, 1 for provinces, 2 for districts."""
    if measure(name) or says(rf"who ?region|continent|type|{CALENDAR['date']}|\bpop", name):
        return None
    return next((rank for rank, pattern in enumerate(PLACES) if says(pattern, name)), None)


def is_known(name: str) -> bool:
    """Whether a cell reads like the name of a column."""
    known = measure(name) or level(name) is not None or says(ANY_CALENDAR, name)
    return len(name) < 60 and bool(known)


def is_sum(label: str) -> bool:
    """Whether a row with this label stands for all the others."""
    return re.fullmatch(ALL, fold(label)) is not None
