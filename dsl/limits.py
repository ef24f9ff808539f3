"""The largest inputs that are read. Each is far above real use, and is checked before the work it guards."""

MEGABYTE = 1_000_000

SPEC_BYTES = 20 * MEGABYTE
YAML_DEPTH = 40
YAML_VALUES = 1_000_000  # with every alias expanded
EXTENDED_SPECS = 50
FORMULA_LENGTH = 500
FORMULA_DEPTH = 60
SITUATIONS = 24  # periods times forecasts; each is a copy of the routing problem

TABLE_BYTES = 500 * MEGABYTE  # packed, and once unpacked
GEOJSON_BYTES = 50 * MEGABYTE
TABLE_ROWS = 10_000_000
LINE_LENGTH = 1_000_000
MATRIX_POINTS = 3_000
DISTANCE_MATRIX_PLACES = 1_500
PLACES = 100_000

SHAPE_VERTICES = 1_000_000  # in one file of zones, or in the backdrop
ZONE_CORNERS = 20_000  # outward ones, of the merged zones that lie among a vehicle's stops
ROUTED_PLACES = 6_000  # that one vehicle with zones or roads stops at
OSM_PBF_BYTES = 100 * MEGABYTE
OSM_XML_BYTES = 1000 * MEGABYTE
ROAD_SEGMENTS = 2_000_000  # between two nodes, on the roads that a profile may use

# Solvers read 1e20 as infinity, and a rate is multiplied by km and kg before it gets there.
LARGEST_NUMBER = 1e12
