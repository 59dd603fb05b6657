"""What the reader's tests share. Every count in them is invented."""

import ast
import re

import pandas as pd

import epikit as ek

_CALL = re.compile(r"\b(\w+)=(\{[^{}]*\}|'[^']*'|True|False|\d+)")


def read(text, region=None, **options):
    """Read a table written on one line, with ' / ' between its rows."""
    return ek.read_cases(text.replace(" / ", "\n").encode(), region, quiet=True, **options)


def table(header, rows):
    return "\n".join([header, *rows])


def notes(cases):
    return "\n".join(cases.attrs["notes"])


def days(cases):
    return list(cases.index.strftime("%Y-%m-%d"))


def outcomes(text, **options):
    """The totals of every table that following the errors' calls, one after another, leads to."""
    try:
        return {tuple(read(text, **options).total.dropna())}
    except ek.DataError as error:
        calls = [{name: ast.literal_eval(value)} for name, value in _CALL.findall(str(error))]
        assert calls, f"a dead end: {error}"
        assert all(options | call != options for call in calls), f"a circle: {error}"
    return set().union(*(outcomes(text, **options | call) for call in calls))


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
