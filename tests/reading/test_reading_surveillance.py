"""Tables that are easily misread, and tables shaped like public health agencies' files."""

# ruff: noqa: E501  (a table to a line)

import io
import zipfile

import openpyxl
import pytest
from numpy.testing import assert_array_equal

import epikit as ek
from tests.helpers.reading_tools import days, notes, outcomes, read, table

# Each kind of trap: tables, their arguments, and the running totals that they hold.
TRAPS = {
    "commas inside cells that another mark divides": [
        ("Date\tTotal cases / March 1, 2020\t1,000 / March 2, 2020\t1,250 / March 3, 2020\t1,600", {}, [1000, 1250, 1600]),
        ("Date;Total cases / March 1, 2020;950 / March 2, 2020;1,250", {}, [950, 1250]),
        ("Date|Total cases / Mar 1, 2020|1,000 / Mar 2, 2020|1,250", {}, [1000, 1250]),
        ("Place\tDate\tTotal / Ely, UK\t2020-03-01\t1,000 / Ely, UK\t2020-03-02\t1,250", {}, [1000, 1250]),
    ],
    "a rate beside the counts": [
        ("week,incidence,number_cases / 2019-W01,1.5,150 / 2019-W02,2.0,200 / 2019-W03,1.2,120", {}, [150, 350, 470]),
        ("week,incidence,count / 2019-W01,3,150 / 2019-W02,2,100", {}, [150, 250]),
        ("Woche;Inzidenz;Fallzahl / 2019-W01;1,5;150 / 2019-W02;1,0;100", {}, [150, 250]),
        ("date,cases,cases reported n / 2019-01-01,1.5,150 / 2019-01-02,1.25,100", {}, [150, 250]),
    ],
    "a stray total": [
        ("date,count,total / 2022-06-01,1, / 2022-06-02,5, / 2022-06-03,2,8", {}, [1, 6, 8]),
        ("date,cases,total / 2022-06-01,1,8 / 2022-06-02,5, / 2022-06-03,2,", {}, [1, 6, 8]),
        ("date,new,total / 2022-06-01,1,900 / 2022-06-02,5,950 / 2022-06-03,2,990", {}, [1, 6, 8]),
        ("date,new cases,total cases / 2022-06-01,1, / 2022-06-02,5, / 2022-06-03,2,8", {}, [1, 6, 8]),
    ],
    "a column for each age": [
        ("YEAR,WEEK,AGE 0-4,AGE 5-24,ILITOTAL / 2014,52,3,7,10 / 2014,53,8,12,20 / 2015,1,5,10,15", {"columns": {"new": "ILITOTAL"}}, [10, 30, 45]),
        ("YEAR,WEEK,AGE 0-4,AGE 65,ILITOTAL / 2014,52,3,7,10 / 2014,53,8,12,20", {}, [10, 30]),
        ("date,edad 0-14,edad 15-64,casos / 2020-03-01,3,7,10 / 2020-03-02,1,4,5", {}, [10, 15]),
        ("date,age_0_17,age_18_99,new / 2020-03-01,3,7,10 / 2020-03-02,3,2,5", {}, [10, 15]),
    ],
    "smaller places within the region": [
        ("date;Town_code;Town_name;Province;Total_reported / 2020-03-01;T1;Aa;North;1 / 2020-03-01;T2;Bb;North;3 / 2020-03-01;T3;Cc;South;7", {"region": "North", "columns": {"region": "Province"}}, [4]),
        ("date;Town_code;Town_name;Province;Total_reported / 2020-03-01;T1;Aa;North;1 / 2020-03-01;T2;Bb;North;3 / 2020-03-01;T3;Cc;South;7", {"region": "North"}, [4]),
        ("date,county,state,new / 2020-03-01,Aa,N,1 / 2020-03-01,Bb,N,3 / 2020-03-01,Aa,S,7", {"region": "N", "columns": {"region": "state"}}, [4]),
        ("fecha,pais,municipio,nuevos / 2020-03-01,Peru,101,1 / 2020-03-01,Peru,102,3", {"region": "Peru", "columns": {"region": "pais"}}, [4]),
    ],
    "row numbers": [
        ("X,date,location_name,value / 1,2023-01-07,North,150 / 2,2023-01-14,North,100 / 3,2023-01-21,North,50", {}, [150, 250, 300]),
        ('"","date","flu" / "1",2023-01-07,150 / "2",2023-01-14,100', {}, [150, 250]),
        ("Unnamed: 0,date,value / 0,2023-01-07,150 / 1,2023-01-14,100", {}, [150, 250]),
        ("_id,date,count / 41,2023-01-07,150 / 42,2023-01-14,100", {}, [150, 250]),
    ],
    "a column for each region": [
        ("Date,Cases_Aland,Cases_Borduria / 2020-03-01,1,10 / 2020-03-02,2,30", {"region": "Borduria"}, [10, 30]),
        ("Date,Aland cases,Borduria cases,Borduria deaths / 2020-03-01,1,10,0 / 2020-03-02,2,30,1", {"region": "Borduria"}, [10, 30]),
        ("Date,Cases_Guinea,Cases_SierraLeone / 2020-03-01,1,10 / 2020-03-02,2,30", {"region": "Sierra Leone"}, [10, 30]),
        ('Date,"Total Cases, Guinea-Bissau","Total Cases, Guinea" / 2020-03-01,1,10 / 2020-03-02,2,30', {"region": "Guinea"}, [10, 30]),
    ],
    "a column that says what each row counts": [
        ("date,location,outcome_type,value / 2025-03-01,A,case_imported,1 / 2025-03-01,A,case_local,4 / 2025-03-02,A,case_local,2", {"region": "A", "columns": {"new": "value"}, "where": {"outcome_type": "case_local"}}, [4, 6]),
        ("date,outcome_type,value / 2025-03-01,case_imported,1 / 2025-03-01,case_local,4 / 2025-03-02,case_local,2", {"where": {"outcome_type": ["case_local", "case_imported"]}}, [5, 7]),
        ("date,indicator,value / 2025-03-01,tests,90 / 2025-03-01,detections,4 / 2025-03-02,detections,2", {"where": {"indicator": "detections"}}, [4, 6]),
        ("date,metric,n / 2025-03-01,deaths,1 / 2025-03-01,admissions,4 / 2025-03-02,admissions,2", {"columns": {"new": "n"}, "where": {"metric": "admissions"}}, [4, 6]),
    ],
    "a few new cases that fall far": [
        ("dateRep,cases / 01/03/2020,1 / 02/03/2020,4 / 03/03/2020,2 / 04/03/2020,7", {}, [1, 5, 7, 14]),
        ("day,cases / 1,10 / 2,40 / 3,25 / 4,70 / 5,90", {}, [10, 50, 75, 145, 235]),
        ("day,casos / 1,3 / 2,0 / 3,5", {}, [3, 3, 8]),
        ("day,confirmed / 1,200 / 2,120 / 3,300 / 4,310", {}, [200, 320, 620, 930]),
    ],
}  # fmt: skip


@pytest.mark.parametrize(
    ("text", "options", "total"),
    [pytest.param(*case, id=trap) for trap, cases in TRAPS.items() for case in cases],
)
def test_traps(text, options, total):
    assert_array_equal(read(text, **options).total, total)


def test_adding_up_towns_is_said():
    text, options, _ = TRAPS["smaller places within the region"][0]
    assert "Added up 2 rows for each date, by Town" in notes(read(text, **options))


@pytest.mark.parametrize(
    "header", ["years,month,day", "yr,month,day", "anno,mese,giorno", "aar,month,day"]
)
def test_a_column_of_years_is_found(header):
    assert days(read(f"{header},cases / 1853,7,1,4 / 1853,7,2,9")) == ["1853-07-01", "1853-07-02"]


@pytest.mark.parametrize("name", ["Fatal", "Fatalities", "Deceased", "Died"])
def test_the_dead_are_not_active(name):
    cases = read(f"Date,Confirmed,{name},Recovered / 2020-03-01,10,1,2 / 2020-03-02,20,2,5")
    assert_array_equal(cases[["deaths", "active"]], [[1, 7], [2, 13]])


def test_active_cases_without_deaths_are_flagged():
    cases = read("Date,Confirmed,Lost,Recovered / 2020-03-01,10,1,2 / 2020-03-02,20,2,5")
    assert "the dead count as active" in notes(cases)


@pytest.mark.parametrize(
    ("text", "options", "flagged"),
    [
        ("start,end,new / 2022-01-01,2022-12-31,900 / 2023-01-01,2023-01-07,20 / 2023-01-08,2023-01-14,30", {"columns": {"date": "end"}}, True),
        ("from,to,new / 2023-01-01,2023-01-31,90 / 2023-02-01,2023-02-07,20", {}, True),
        ("PeriodStartDate,PeriodEndDate,new / 1930-01-05,1930-01-11,9 / 1930-01-12,1930-01-25,20", {}, True),
        ("period,new / 2022-12,90 / 2023-W01,20 / 2023-W02,30", {}, True),
        ("start,end,new / 2023-01-01,2023-01-31,90 / 2023-02-01,2023-02-28,20", {}, False),
    ],
)  # fmt: skip
def test_rows_that_cover_different_periods_are_flagged(text, options, flagged):
    assert ("Check: The rows cover different periods" in notes(read(text, **options))) == flagged


@pytest.mark.parametrize("sheets", [1, 2])
@pytest.mark.parametrize("zipped", [False, True])
def test_a_strict_workbook_says_how_to_save_it(sheets, zipped):
    book, usual, strict, outer = openpyxl.Workbook(), io.BytesIO(), io.BytesIO(), io.BytesIO()
    for sheet in [book.active, *(book.create_sheet() for _ in range(sheets - 1))]:
        sheet.append(["date", "new"])
        sheet.append(["2020-03-01", 4])
    book.save(usual)
    with zipfile.ZipFile(usual) as source, zipfile.ZipFile(strict, "w") as target:
        for name in source.namelist():
            part = source.read(name)
            for space in (b"spreadsheetml/%bmain", b"officeDocument/%brelationships"):
                old = b"schemas.openxmlformats.org/" + space % b"2006/"
                part = part.replace(old, b"purl.oclc.org/ooxml/" + space % b"")
            target.writestr(name, part)
    with zipfile.ZipFile(outer, "w") as archive:
        archive.writestr("book.xlsx", strict.getvalue())
    with pytest.raises(ek.DataError, match=r"Strict Open XML.*ordinary Excel Workbook"):
        ek.read_cases((outer if zipped else strict).getvalue())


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


def times(factor):
    return tuple(factor * total for total in TOTAL)


# Each file, what the user gives at first, and every table that the errors then lead to.
AGENCIES = {
    "ILINet": (weekly(
        "VISITS FOR INFLUENZA-LIKE ILLNESS\nREGION TYPE,REGION,YEAR,WEEK,% WEIGHTED ILI,AGE 0-4,"
        "AGE 25-64,AGE 65,ILITOTAL,NUM. OF PROVIDERS,TOTAL PATIENTS",
        "National,X,2023,{w},{rate},3,X,4,{n},190,4{more}",
    ), {}, {TOTAL}),
    "FluView laboratories": (weekly(
        "REGION TYPE,REGION,YEAR,WEEK,TOTAL SPECIMENS,TOTAL A,TOTAL B,PERCENT POSITIVE",
        "National,X,2023,{w},12{more},{more},{n},{rate}",
    ), {}, {TOTAL, times(9)}),
    "NNDSS": (weekly(
        'Reporting Area,Current MMWR Year,MMWR WEEK,Label,Current week,"Current week, flag",'
        "Previous 52 week Max,Cumulative YTD Current MMWR Year,LOCATION1,sort_order",
        'TEXAS,2023,{w},"Measles, Indigenous",{n},,60,{ytd},TEXAS,20230{w}00001',
        "TEXAS,2023,{w},Mumps,{more},,600,{ytd}0,TEXAS,20230{w}00002",
        "OHIO,2023,{w},Mumps,,-,600,4,OHIO,20230{w}00003",
    ), {"region": "Texas"}, {TOTAL, times(9)}),
    "FluNet": (weekly(
        "WHOREGION,COUNTRY_CODE,COUNTRY_AREA_TERRITORY,ISO_WEEKSTARTDATE,ISO_YEAR,ISO_WEEK,"
        "MMWR_YEAR,MMWR_WEEK,ORIGIN_SOURCE,SPEC_PROCESSED_NB,AH3,INF_A,INF_ALL,INF_NEGATIVE",
        "EUR,FRA,France,{first},2023,{w},2023,{w},SENTINEL,900,3,8,{n},800",
        "EUR,FRA,France,{first},2023,{w},2023,{w},NONSENTINEL,9000,30,80,{more},8000",
    ), {"region": "France", "columns": {"new": "INF_ALL"}}, {TOTAL, times(9)}),
    "ECDC respiratory viruses": (weekly(
        "survtype,countryname,yearweek,pathogen,indicator,age,value",
        "sentinel,Spain,2023-W0{w},Influenza,detections,total,{n}",
        "sentinel,Spain,2023-W0{w},Influenza,tests,total,9{n}",
        "sentinel,Spain,2023-W0{w},Influenza,positivity,total,{rate}",
        "sentinel,Spain,2023-W0{w},RSV,detections,total,{more}",
    ), {"region": "Spain"}, {TOTAL, times(9)}),
    "ECDC atlas": (weekly(
        "HealthTopic,Population,Indicator,Unit,Time,RegionCode,RegionName,NumValue,TxtValue",
        "Measles,All cases,Reported cases,N,2023-0{w},RO,Romania,{n}.000000000,",
        "Measles,All cases,Notification rate,N/1000000,2023-0{w},RO,Romania,{rate},",
        "Measles,All cases,Number of deaths,N,2023-0{w},RO,Romania,0.000000000,",
    ), {"region": "Romania"}, {TOTAL}),
    "RKI": (weekly(
        "Meldewoche\tRegion\tRegion_Id\tAltersgruppe\tFallzahl\tInzidenz",
        "2023-W0{w}\tBayern\t09\t00+\t{n}0\t{rate}",
        "2023-W0{w}\tBayern\t09\t00-14\t{n}\t{rate}",
        "2023-W0{w}\tBayern\t09\t15+\t{more}\t{rate}",
        "2023-W0{w}\tBerlin\t11\t00+\t7\t{rate}",
    ), {"region": "Bayern"}, {times(10)}),
    "UKHSA": (weekly(
        "theme,topic,geography_type,geography,metric,sex,age,year,month,epiweek,date,metric_value",
        "infectious_disease,Measles,Nation,England,measles_cases_casesByOnsetWeek,all,all,"
        "2023,1,{w},{first},{n}.0",
    ), {}, {TOTAL}),
    "OpenDengue": (weekly(
        "adm_0_name,adm_1_name,full_name,ISO_A0,FAO_GAUL_code,calendar_start_date,"
        "calendar_end_date,Year,dengue_total,case_definition_standardised,S_res,T_res,UUID",
        "PERU,NA,PERU,PER,195,{first},{last},2023,{n},Total,Admin0,Week,MOH-2",
    ), {"region": "Peru"}, {TOTAL}),
    "Tycho": (weekly(
        "ConditionName,ConditionSNOMED,PathogenTaxonID,Fatalities,CountryName,Admin1Name,CityName,"
        "PeriodStartDate,PeriodEndDate,PartOfCumulativeCountSeries,AgeRange,CountValue",
        "Measles,14189004,11234,0,UNITED STATES OF AMERICA,OHIO,NA,{first},{last},0,0-130,{n}",
        "Measles,14189004,11234,0,UNITED STATES OF AMERICA,IOWA,NA,{first},{last},0,0-130,{more}",
    ), {"region": "Ohio"}, {TOTAL}),
    "a forecast hub": (weekly(
        "date,location,location_name,value,weekly_rate",
        "{last},01,Alabama,{n},{rate}",
        "{last},US,US,{more},{rate}",
    ), {"region": "Alabama"}, {TOTAL}),
    "InfoDengue": (weekly(
        "data_iniSE,SE,casos_est,casos,p_inc100k,Localidade_id,nivel,id,Rt,pop",
        "{first},20230{w},{n}.5,{n},{rate},0,2,33045572023{w},1.2,6000000",
    ), {}, {TOTAL}),
    "cholera situation reports": (weekly(
        "Date,Governorate,Cases,Deaths,CFR (%),Attack Rate (per 1000),COD Gov Pcode",
        "{last},Amran,{ytd},{w},0.6,{rate},29",
        "{last},Aden,{ytd}0,{w},0.6,{rate},24",
    ), {"region": "Amran"}, {TOTAL}),
    "Ebola situation reports": (weekly(
        "Indicator,Country,Date,value",
        "Cumulative number of confirmed Ebola cases,Guinea,{last},{ytd}",
        "Cumulative number of confirmed Ebola deaths,Guinea,{last},{w}",
        "Number of confirmed Ebola cases in the last 21 days,Guinea,{last},{more}",
    ), {"region": "Guinea"}, {TOTAL}),
    "a forecast hub's editions": (weekly(
        "as_of,target,target_end_date,location_name,observation,weekly_rate",
        "2023-03-01,wk inc flu hosp,{last},Alabama,{n},{rate}",
        "2023-03-08,wk inc flu hosp,{last},Alabama,{more},{rate}",
    ), {}, {TOTAL, times(9)}),
    "sentinel doctors": (weekly(
        "week,indicator,inc,inc_low,inc_up,inc100,geo_name", "20230{w},3,{n},1,{more},2,France",
    ), {}, {TOTAL}),
    "health boards": (weekly(
        "WeekEnding,Pathogen,HBcode,HBName,NumberCasesPerWeek,RateCasesPerWeek",
        "{last},Influenza A,S08,Fife,{n},{rate}",
        "{last},RSV,S08,Fife,{more},{rate}",
        "{last},RSV,S09,Lothian,7,{rate}",
    ), {"region": "Fife"}, {TOTAL, times(9)}),
    "a national bulletin": (weekly(
        "provincia_nombre,anio,semanas_epidemiologicas,evento_nombre,cantidad_casos",
        "Salta,2023,{w},Dengue,{n}",
        "Salta,2023,{w},Zika,{more}",
    ), {}, {TOTAL, times(9)}),
    "a list of dengue patients": (weekly(
        "provincia,enfermedad,ano,semana,ubigeo,edad,sexo",
        "LIMA,DENGUE,2023,{w},150101,{n},M",
        "LIMA,DENGUE,2023,{w},150102,{w},F",
    ), {}, {(2, 4, 6, 8, 10, 12, 14)}),
    "notification forms": (weekly(
        "TP_NOT,DT_NOTIFIC,NU_IDADE_N,CS_SEXO,FEBRE,HOSPITALIZ",
        "2,2024-01-0{w},40{n},F,1,2",
        "2,2024-01-0{w},400{w},M,2,1",
    ), {}, {(2, 4, 6, 8, 10, 12, 14)}),
    "who infected whom": (weekly(
        "case_ID,infector,date_of_prodrome,age", "1{w},4{w},1861-11-0{w},{w}", "2{w},9,1861-11-0{w},{n}",
    ), {}, {(2, 4, 6, 8, 10, 12, 14)}),
    "one disease's total beside another disease": (weekly(
        "season,date_code,weekending,region,Respiratory_Virus,Number_Positive,Specimens_Tested",
        "2022-2023,20230{w},{last},Bay Area,Total_Influenza,{more},900",
        "2022-2023,20230{w},{last},Bay Area,RSV,{n},900",
    ), {}, {TOTAL, times(9)}),
    "all causes beside one illness": (weekly(
        "date,region,illness,cases", "{last},N,flu,{n}", "{last},N,All causes,{more}",
    ), {}, {TOTAL, times(9)}),
    "a total that is the sum of its types": (weekly(
        "date,region,virus,cases", "{last},N,A,{n}", "{last},N,B,{more}", "{last},N,Total flu,{n}0",
    ), {}, {times(10)}),
    "events with codes": (weekly(
        "COD_EVE,Nombre_evento,SEMANA,ANO,COD_DPTO_O,Departamento_ocurrencia,conteo",
        "210,DENGUE,{w},2023,5,ANTIOQUIA,{more}",
        "220,DENGUE GRAVE,{w},2023,5,ANTIOQUIA,{n}",
    ), {}, {TOTAL, times(9)}),
    "patients whose status is a code": (weekly(
        "FECHA_ACTUALIZACION,ID_REGISTRO,SEXO,EDAD_ANOS,FECHA_SIGN_SINTOMAS,DEFUNCION,ESTATUS_CASO",
        "2023-12-01,9{w}1,1,{n},2023-01-0{w},2,2",
        "2023-12-01,9{w}2,2,{w},2023-01-0{w},2,3",
    ), {}, {(2, 4, 6, 8, 10, 12, 14)}),
    "positive tests": (weekly(
        "date,virus,tests,positive tests,percent positive", "{last},flu A,{more},{n},{rate}",
    ), {}, {TOTAL}),
    "a city state's bulletin": (weekly(
        "epi_week,disease,no._of_cases", "2023-W0{w},Dengue Fever,{n}", "2023-W0{w},HFMD,{more}",
    ), {}, {TOTAL, times(9)}),
    "mpox by country": (weekly(
        "country,iso3,who_region,week_end_date,total_confirmed_cases,total_suspected_cases,"
        "new_confirmed_cases,new_probable_cases",
        "Burundi,BDI,AFRO,{last},{ytd},{ytd}0,{n},0",
    ), {}, {TOTAL}),
    "types within a country": (weekly(
        "valueCategory,temporal,temporal_type,georegion,agegroup,sex,type,value,pop,incValue",
        "cases,2023-W0{w},iso_week,CH,all,all,all,{n}0,8000000,{rate}",
        "cases,2023-W0{w},iso_week,CH,all,all,A,{more},8000000,{rate}",
        "cases,2023-W0{w},iso_week,CH,all,all,B,{n},8000000,{rate}",
        "cases,2023-W0{w},iso_week,ZH,all,all,all,{n},1500000,{rate}",
    ), {"region": "CH"}, {times(10)}),
    "weekly counts called a total": (weekly(
        "season,season_week,week_start_date,denv1_cases,denv2_cases,total_cases",
        "2022/2023,{w},{first},1,2,{n}",
    ), {}, {TOTAL}),
}  # fmt: skip


@pytest.mark.parametrize("agency", AGENCIES)
def test_an_agencys_file_is_read_or_its_errors_lead_to_the_counts(agency):
    text, options, totals = AGENCIES[agency]
    assert outcomes(text, **options) == totals


@pytest.mark.parametrize(("last", "flagged"), [(250, True), (700, False)])
def test_a_short_total_that_does_not_recover_is_doubted(last, flagged):
    cases = read(f"day,total cases / 1,300 / 2,500 / 3,200 / 4,{last}")
    assert ("named like a running total but falls" in notes(cases)) == flagged


@pytest.mark.parametrize("groups", ["Cases 0-4,Cases 5+", "cases_0_17,cases_18_64", "Cases <5,Cases 5+"])  # fmt: skip
def test_no_hint_names_one_age_groups_column(groups):
    with pytest.raises(ek.DataError, match="Give one of them the role"):
        read(weekly(f"date,{groups}", "{last},{n},{more}"))


def test_patients_with_a_column_of_unknowns_are_no_blank_counts():
    text = "week ending,sex,status / 2023-01-06,f,n/a / 2023-01-06,m,n/a / 2023-01-07,f,n/a"
    assert outcomes(text) == {(2, 3)}


def test_rates_alone_are_refused():
    text = weekly("topic,metric,date,metric_value", "Influenza,admissionRateByWeek,{last},{rate}")
    with pytest.raises(ek.DataError, match="'metric_value' holds rates, not counts"):
        read(text)


def test_a_table_without_cases_says_so():
    cases = read(weekly("date,flu admissions,patients in hospital", "{last},{n},{more}"))
    assert "Check: Found no cases, only hospitalised" in notes(cases)


YEAR_TO_DATE = "2022,51,{}900 / 2022,52,{}950 / 2023,1,{}20 / 2023,2,{}50"


def test_new_cases_outrank_a_total_that_starts_again_each_year():
    cases = read("year,week,new cases,cumulative cases / " + YEAR_TO_DATE.format("30,", "50,", "20,", "30,"))  # fmt: skip
    assert_array_equal(cases.total, [30, 80, 100, 130])


@pytest.mark.parametrize("name", ["cases", "total cases"])
def test_a_total_that_starts_again_each_year_is_not_added_up(name):
    cases = read(f"year,EW,{name} / " + YEAR_TO_DATE.replace("{}", ""))
    assert_array_equal(cases.total, [900, 950, 20, 50])
    assert "Check: The cumulative cases start again each January" in notes(cases)


def test_weeks_under_an_unknown_name_are_not_added_into_years():
    text = "year,uke,new / 2023,1,5 / 2023,2,3"
    with pytest.raises(ek.DataError, match="only the year was found"):
        read(text)
    assert days(read(text, columns={"date": "uke"}, weeks="iso")) == ["2023-01-08", "2023-01-15"]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("date,cases / 2024-03-01,4 / 2024-03-02,9", "though 'cases' is named like a count"),
        ("id,onset / 1,1900-01-01 / 2,2024-03-02", "after 1900-01-01. Is a year mistyped?"),
    ],
)
def test_what_is_odd_in_a_line_list_is_flagged(text, said):
    assert said in notes(read(text, line_list=True))
