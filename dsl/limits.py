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

# Solvers read 1e20 as infinity, and a rate is multiplied by km and kg before it gets there.
LARGEST_NUMBER = 1e12
