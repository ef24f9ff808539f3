"""Uses the installed wheel from Python: the code of a page of the manual, and then each optional library.

It has no `__main__` guard on purpose: a user's script needs none.
"""

import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pyogrio.raw
import shapely
from distributed import LocalCluster

import vertiplan

assert Path(vertiplan.__file__).is_relative_to(sys.prefix), vertiplan.__file__

names: dict[str, object] = {}
for language, code in re.findall(
    r"```(sh|python)\n(.*?)```", Path(sys.argv[1]).read_text("utf-8"), re.DOTALL
):
    if language == "sh":
        subprocess.run(code, shell=True, check=True)
    else:
        exec(code, names)

# Two points on one street, a hundredth of a degree of the equator apart. The street goes round three sides of
# a square, and the points are in a projection, so the cost comes out right only if every reader works.
SIDE_KM = 1.112
corners = [(0, 0), (0, 0.01), (0.01, 0.01), (0.01, 0)]
Path("street.osm").write_text(
    '<osm version="0.6">'
    + "".join(f'<node id="{n}" lon="{lon}" lat="{lat}"/>' for n, (lon, lat) in enumerate(corners, 1))
    + '<way id="1"><nd ref="1"/><nd ref="2"/><nd ref="3"/><nd ref="4"/>'
    + '<tag k="highway" v="primary"/></way></osm>'
)
places = shapely.to_wkb(shapely.points([[0, 0], [1113.195, 0]]))
ids = np.array(["A", "B"], dtype=object)
pyogrio.raw.write("points.gpkg", places, [ids], ["id"], geometry_type="Point", crs="EPSG:3857")
demand = pd.DataFrame({"origin": ["A"], "destination": ["B"], "kg_per_day": [10.0]})
demand.to_parquet("demand.parquet")
demand.to_excel("demand.xlsx", index=False)
mode = {"network": "door_to_door", "vehicle": "van", "queue": "none", "repositioning": False}
spec = {
    "version": 1,
    "data": {"points": "points.gpkg", "demand": demand},
    "market_share": 1,
    "vehicles": {"van": {"speed": 30, "roads": "street.osm"}},
    "modes": {"direct": mode | {"costs": {"rides": {"per": "loaded_km", "rate": 1}}}},
}
with LocalCluster(
    n_workers=1, processes=False, protocol="tcp", host="127.0.0.1", dashboard_address=None
) as dask:
    tables = {"data.demand": ["demand.parquet", "demand.xlsx"]}
    costs = vertiplan.sweep(spec, tables, scheduler=dask.scheduler_address).table()["cost"]
assert np.allclose(costs, 10 * 3 * SIDE_KM, rtol=0.01), costs
