"""What the reader's tests share. Every count in them is invented."""

import ast
import re
from datetime import date, timedelta

import pandas as pd

import epikit as ek
from epikit.reading import CHECK

_CALL = re.compile(r"\b(\w+)=(\{[^{}]*\}|'[^']*'|True|False|\d+)")


def read(text, region=None, **options):
    """Read a table written on one line, with ' / ' between its rows."""
    return ek.read_cases(text.replace(" / ", "\n").encode(), region, quiet=True, **options)


def table(header, rows):
    return "\n".join([header, *rows])


def notes(cases):
    return "\n".join(cases.attrs["notes"])


def doubts(cases):
    """The notes on guesses that the file could not settle."""
    return "\n".join(note for note in cases.attrs["notes"] if note.startswith(CHECK))


def days(cases):
    return list(cases.index.strftime("%Y-%m-%d"))


def outcomes(text, **options):
    """The totals of every table that following the errors' calls, one after another, leads to."""
    try:
        return {tuple(read(text, **options).total.dropna())}
    except ek.DataError as error:
        calls = [{name: ast.literal_eval(value)} for name, value in _CALL.findall(str(error))]
        calls = [call for call in calls if "line_list" not in call] or calls  # the last resort
        assert calls, f"a dead end: {error}"
        assert all(options | call != options for call in calls), f"a circle: {error}"
    return set().union(*(outcomes(text, **options | call) for call in calls))


def daily(**columns):
    rows = zip(*columns.values(), strict=True)
    lines = [
        f"{date(2020, 3, 1) + timedelta(i)},{','.join(map(str, row))}" for i, row in enumerate(rows)
    ]
    return "\n".join([f"date,{','.join(columns)}", *lines])


def with_parts(label, parts):
    rows = [
        f"A,{name},2020-03-0{day},{count}"
        for name, counts in parts.items()
        for day, count in enumerate(counts, 1)
        if count is not None
    ]
    return "\n".join([f"country,{label},date,total", *rows, "B,,2020-03-01,99"])


NORTH_SOUTH = {"North": [1, 4, 9], "South": [0, 2, 5]}

WORLD = (
    "iso code,country,3/13/20,3/14/20 / NA,Namibia,1,2 / US,United_States_of_America,3,4"
    ' / CI,Côte d’Ivoire,5,6 / KR,"Korea, South",7,8 / NE,Niger,9,10 / DE,Germany,11,12'
)

PUNJAB = "country,state,date,new / India,Punjab,2020-03-01,1 / Pakistan,Punjab,2020-03-01,2"

REPEATED = "date,new / 2020-03-01,1 / 2020-03-02,2 / 2020-03-02,5"

DISEASES = table(
    "date,disease,region,age,dose,new cases",
    (
        f"2024-01-0{day},{disease},{region},{age},{dose},{day * a * b * c}"
        for day in (1, 2)
        for disease, a in [("flu", 10), ("Measles", 1)]
        for region, b in [("North", 1), ("South", 100)]
        for age, dose, c in [("0-4", "01", 1), ("5-14", "2", 2), ("15+", "3", 4)]
    ),
)


def three(header, *rows):
    return table(header, (f"2023-01-0{day},{row}" for day, row in enumerate(rows, 1)))


WEEKS = list(enumerate([30, 50, 20, 40, 10, 35, 15], 1))

TOTAL = (30, 80, 100, 140, 150, 185, 200)


def weekly(header, *rows):
    """For each week w, which has n cases and runs from one date to another, each of the rows."""
    lines = []
    for w, n in WEEKS:
        first, last = (f"2023-{1 + d // 31:02}-{1 + d % 31:02}" for d in (7 * w - 7, 7 * w - 1))
        known = {"w": w, "n": n, "more": 9 * n, "rate": n / 8.1, "ytd": TOTAL[w - 1]}
        lines += [row.format(first=first, last=last, **known) for row in rows]
    return table(header, lines)


# One outbreak, in the layouts of the COVID-19 publishers. Its counts, for each of 40 days:
DATES = pd.date_range("2020-02-20", periods=40)
NEW = [3 + day * (40 - day) // 4 + 9 * (day % 3) for day in range(40)]
OUTBREAK = pd.DataFrame({"new": NEW}, index=DATES).assign(total=lambda t: t.new.cumsum())
OUTBREAK = OUTBREAK.assign(deaths=OUTBREAK.total // 20, recovered=OUTBREAK.total // 4)
OUTBREAK["died"] = OUTBREAK.deaths.diff().fillna(OUTBREAK.deaths).astype(int)
OUTBREAK["active"] = OUTBREAK.total - OUTBREAK.deaths - OUTBREAK.recovered


def _long(header, *rows, newest_first=False):
    days = list(OUTBREAK.to_dict("index").items())[:: -1 if newest_first else 1]
    lines = [row.format(day=day, **counts) for day, counts in days for row in rows]
    return {"cases.csv": table(header, lines).encode()}


def _wide(counts):
    def row(place, values):
        return ",".join([place, "-9.2,-75.0", *map(str, values)])

    header = ",".join(
        ["Province/State,Country/Region,Lat,Long", *(f"{d.month}/{d.day}/20" for d in DATES)]
    )
    rows = [row("Lima,Peru", counts - counts // 3), row("Cusco,Peru", counts // 3)]
    return table(header, [*rows, row(',"Korea, South"', 7 * counts)]).encode()


PUBLISHED = {
    "three files, dates across": {
        "confirmed_global.csv": _wide(OUTBREAK.total),
        "deaths_global.csv": _wide(OUTBREAK.deaths),
        "recovered_global.csv": _wide(OUTBREAK.recovered),
    },
    "rates and a row for the world": _long(
        "iso_code,location,date,total_cases,new_cases,total_deaths,total_cases_per_million",
        "PER,Peru,{day:%Y-%m-%d},{total},{new},{deaths},{new}.25",
        "OWID_WRL,World,{day:%Y-%m-%d},{total}0,{new}0,{deaths}0,0.5",
        "CHL,Chile,{day:%Y-%m-%d},0,0,0,0.0",
    ),
    "padded names": _long(
        "\ufeffDate_reported, Country_code, Country, WHO_region, New_cases, Cumulative_deaths",
        "{day:%Y-%m-%d},PE,Peru,AMRO,{new},{deaths}",
        "{day:%Y-%m-%d},NA,Namibia,AFRO,0,0",
    ),
    "'cases' are daily": _long(
        "dateRep,day,month,year,cases,deaths,countriesAndTerritories,popData2018",
        "{day:%d/%m/%Y},{day.day},{day.month},2020,{new},{died},Peru,32000000",
        "{day:%d/%m/%Y},{day.day},{day.month},2020,1,0,Costa_Rica,5000000",
        newest_first=True,
    ),
    "'cases' are cumulative": _long(
        "date,state,fips,cases,deaths",
        "{day:%Y-%m-%d},Peru,53,{total},{deaths}",
        "{day:%Y-%m-%d},Ohio,39,{total}0,0",
    ),
    "no year": _long(
        "Date,Daily Confirmed,Total Confirmed,Total Recovered,Total Deceased",
        "{day:%d %B} ,{new},{total},{recovered},{deaths}",
    ),
    "Italian": _long(
        "data,stato,totale_positivi,nuovi_positivi,dimessi_guariti,deceduti,totale_casi,tamponi",
        "{day:%Y-%m-%d}T18:00:00,PER,{active},{new},{recovered},{deaths},{total},{total}0",
    ),
}
