"""Public health agencies' files, real and invented."""

# ruff: noqa: E501  (a table to a line)

import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import epikit as ek
from tests.helpers.paths import SAMPLES
from tests.helpers.reading_tools import OUTBREAK, PUBLISHED, TOTAL, outcomes, weekly


@pytest.mark.parametrize("layout", PUBLISHED)
def test_invented_files_in_the_publishers_layouts(layout):
    cases = ek.read_cases(PUBLISHED[layout], "Peru").drop(columns="new")
    assert {"total", "deaths"} <= set(cases)
    assert_array_equal(cases.index, OUTBREAK.index)
    assert_array_equal(cases, OUTBREAK[cases.columns])


@pytest.mark.skipif(not SAMPLES.is_dir(), reason="the publishers' files are not in the repository")
def test_publishers_files():
    answers = pd.read_csv(SAMPLES / "expected.csv")
    assert len(answers)
    for answer in answers.itertuples():
        source = sorted(SAMPLES.glob("jhu_*")) if "jhu" in answer.file else SAMPLES / answer.file
        row = ek.read_cases(source, answer.region).loc[answer.date]
        got = row.reindex(["total", "deaths", "active"])
        assert_array_equal(got, [answer.total, answer.deaths, answer.active], answer.file)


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
