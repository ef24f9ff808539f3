"""Made-up logs, written as real systems export them. Each has 60 rows over 3 days, from 09:00 to 18:00."""

import io
import json
import zipfile
from datetime import datetime

import pytest

from dsl import InputError, load_scenario
from runtime.projects.log_columns import Hints
from runtime.projects.order_log import project_from_orders
from tests.dsl.support import assert_says, workbook

ENDS, TRIP = "pickup_lon,pickup_lat,dropoff_lon,dropoff_lat", "114.001,22.5,114.101,22.5"
MOMENTS = [datetime(2024, 3, 13 + n % 3, 9 + n // 3 * 7 % 9, n * 13 % 60, n) for n in range(60)]
POUND = 0.45359237


def init(project, log, **hints):
    """The scenario, and all that the planner was told."""
    proposal = project_from_orders(project.folder / "study", project.write("log", log), hints=Hints(**hints))
    return load_scenario(proposal.spec), "\n".join([*proposal.guesses, *proposal.warnings])


def trips(titles, cells):
    """`cells` is a format for strftime, or a function of the moment."""
    rows = (cells(moment) if callable(cells) else moment.strftime(cells) for moment in MOMENTS)
    return f"{ENDS},{titles}\n" + "".join(f"{TRIP},{row}\n" for row in rows)


def halves(morning, afternoon, form):
    return lambda moment: moment.strftime(form).format(afternoon if moment.hour > 11 else morning)


@pytest.mark.parametrize(
    ("titles", "cells"),
    [
        ("Zeitpunkt", "%d. März %Y %H.%M"),
        ("fecha", "martes %d de diciembre de %Y %H:%M"),
        ("fecha", halves("a. m.", "p. m.", "%d/%m/%Y %I:%M:%S {}")),
        ("주문일시", halves("오전", "오후", "%Y. %m. %d. {} %I:%M:%S")),
        ("日時", "%Y年%m月%d日 %H時%M分"),
        ("created", "%d-%b-%y %I.%M.%S.000000 %p"),
        ("time", "%d/%b/%Y:%H:%M:%S +0800"),
        ("time", "%Y-%m-%dT%H%M%S"),
        ("time", "%d %b %Y %H:%M to 18:00"),
        ("päivä,klo", "%d.%m.%Y,%H:%M"),
        ("year,month,day,hour", lambda moment: f"2024,{moment.day // 5},{moment.day % 2 + 1},{moment.hour}"),
        ("day,time", "Day %d,%H:%M"),
        ("date,time", "%y%m%d,%H%M"),
        ("date,time", "%Y-%m-%d,1899-12-30 %H:%M:%S"),
        ("date,time_slot", lambda moment: f"{moment:%Y-%m-%d,%H}:00-{moment.hour + 1}:00"),
        ("date,hour", lambda moment: f"{moment:%Y-%m-%d},{moment.hour + moment.minute / 60:.2f}"),
        ("time", lambda moment: moment if moment.second % 10 else "1970-01-01 00:00:00"),
    ],
)
def test_the_days_and_the_hours_are_found(project, titles, cells):
    scenario, said = init(project, trips(titles, cells))
    assert scenario.demand.kg_per_day.sum() == pytest.approx(20)
    assert_says(said, "steady demand from 09:00 to 18:00")


def test_seconds_after_midnight_are_no_dates_and_count_in_their_unit_on_request(project):
    log = trips("date,request_time_s", lambda at: f"{at:%Y-%m-%d},{3600 * at.hour + 60 * at.minute}")
    assert_says(init(project, log)[1], "cover 3 days")
    project.folder /= "again"
    said = init(project, log, columns=["date=date", "time=request_time_s"])[1]
    assert_says(said, "cover 3 days", "from 09:00 to 18:00")


def test_an_offset_after_an_early_hour_is_no_slot(project):
    log = trips("time", lambda at: f"{at:%Y-%m-%d} {at.hour - 8:02}:{at:%M:%S}-05:00")
    assert_says(init(project, log, time_zone="UTC+3")[1], "from 09:00 to 18:00")


@pytest.mark.parametrize(
    ("titles", "cells", "kg_a_row", "warning"),
    [
        ("Peso (gramas)", "150", 0.15, None),
        ("重さ(グラム)", "150", 0.15, None),
        ("Weight (100 g)", "20", 2, None),
        ("Gewicht,ME", "500,G", 0.5, None),
        ("weight_type,note,weight", "LB,x,2", 2 * POUND, None),
        ("weight,type", "2,T", 2, None),
        ("weight,country", "2,GR", 2, None),
        ("weight,van", "2,1000 kg", 2, None),
        ("quantity,unit_weight_kg", "2,1.5", 3, None),
        ("Anzahl Sendungen,Gewicht je Stück (g)", "3,500", 1.5, None),
        ("n", lambda moment: moment.second + 1, 1, '"n" holds no usable count'),
        ("weight (quintal)", "2", 2, '"quintal" is not a known unit'),
        ("weight (cwt)", "2", 1, "Write us_cwt"),
        ("Weight,WeightUOM", "2,L", 1, '"L" is not a unit'),
        ("weight", "150", 150, "If it is in grams"),
        ("kg", lambda moment: 1 if moment.second else 5941, 100, "makes 99% of the kg"),
        ("kg", lambda moment: moment.second % 2, 0.5, "is 0 (and 29 more rows)"),
        ("status", "Cancelled", 1, '"Cancelled" in some rows'),
        ("order_id", lambda moment: moment.second // 2, 1, '"order_id" repeats'),
    ],
)
def test_a_weight_is_right_or_the_doubt_is_told(project, titles, cells, kg_a_row, warning):
    scenario, said = init(project, trips(titles, cells))
    assert scenario.demand.kg_per_day.sum() == pytest.approx(60 * kg_a_row)
    assert warning in said if warning else scenario.warnings == ()


WEST, EAST = {"lng": -73.99, "lat": 40.75}, {"lng": -73.89, "lat": 40.75}
THERE, BACK = "-73.99,40.75,-73.89,40.75", "-73.89,40.75,-73.99,40.75"


@pytest.mark.parametrize(
    "log",
    [
        f"lon,lat,lon,lat\n{THERE}\n",
        f"lon_entrega,lat_entrega,lon_recogida,lat_recogida\n{BACK}\n",
        f"{ENDS}\n{THERE}\n".replace(",", " "),
        f"{ENDS}\n73.99 W,40.75 N,73°53'24\"W,40°45'N\n",
        json.dumps({"count": 1, "data": [{"dropoff": EAST, "pickup": WEST}]}),
        workbook(log=[["Dropoff", None, "Pickup"], ["Lon", "Lat"] * 2, [*EAST.values(), *WEST.values()]]),
    ],
    ids=["repeated", "spanish", "spaces", "bearings", "nested", "two rows"],
)
def test_the_order_goes_from_west_to_east(project, log):
    scenario, _ = init(project, log)
    ends = scenario.points.coordinates[[scenario.demand.origin[0], scenario.demand.destination[0]]]
    assert ends.ravel().tolist() == pytest.approx([*WEST.values(), *EAST.values()])


def test_one_archive_may_hold_the_log_and_its_stations(project):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        archive.writestr("stations.csv", "Nr;Breitengrad;Längengrad\n07;52,5;13,3\n08;52,5;13,45\n")
        rows = "".join(f"{moment:%d.%m.%Y;%H:%M};07;08;3\n" for moment in MOMENTS)
        archive.writestr("trips.csv", "Datum;Uhrzeit;von;nach;Anzahl\n" + rows)
    scenario, _ = init(project, content.getvalue(), places=project.folder / "log")
    assert (scenario.points.ids, scenario.demand.kg_per_day.tolist()) == (("07", "08"), [60])


def test_a_log_without_a_header_is_told_to_get_one(project):
    with pytest.raises(InputError, match="Add a first row"):
        init(project, f"{TRIP}\n{BACK}\n")
