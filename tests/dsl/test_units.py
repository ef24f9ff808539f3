import pytest

from dsl import InputError
from dsl.units import read_quantity


@pytest.mark.parametrize(
    ("unit", "size", "names"),
    [
        ("km", 1, "km, Kilometres, kilometers, kms, 公里"),
        ("km", 0.001, "m, meter, metres, 米"),
        ("km", 1.609344, "mi, mile, Miles"),
        ("km", 1.852, "nmi, nautical miles, nautical_mile"),
        ("km", 0.0003048, "ft, foot, feet"),
        ("km", 0.0009144, "yd, yards"),
        ("kg", 1, "kg, KGS, kilos, kilograms, 公斤, 千克, kg/day, kg per day, kg a day"),
        ("kg", 0.001, "g, gr, grams, 克"),
        ("kg", 0.5, "斤"),
        ("kg", 0.45359237, "lb, lbs., pounds"),
        ("kg", 0.028349523125, "oz, ounces"),
        ("kg", 1000, "t, tonnes, metric tons, metric_ton, Mg, 吨"),
        ("kg", 907.18474, "short_ton, short tons, US ton"),
        ("kg", 1016.0469088, "long_ton, UK tons"),
        ("min", 1 / 60, "s, sec, seconds, 秒"),
        ("min", 60, "h, hr, hours, 小时"),
        ("s", 0.001, "ms, milliseconds"),
        ("h", 24, "d, day, days"),
        ("year", 1 / 12, "month, months"),
        ("km/h", 1, "kph, km/hr, kilometres per hour, kilometer_per_hour, km / hour, 公里/小时"),
        ("km/h", 3.6, "m/s, mps, meters per second, m/sec"),
        ("km/h", 1.609344, "mph, mi/h, miles per hour, miles an hour"),
        ("km/h", 1.852, "kn, kt, knots"),
        ("km/h", 1.09728, "ft/s, fps"),
        ("km/h", 60, "km/min"),
    ],
)
def test_the_ordinary_names_of_a_unit_are_known(unit, size, names):
    read = {name: read_quantity(f"2 {name}", unit) for name in names.split(", ")}
    assert read == pytest.approx(dict.fromkeys(read, 2 * size), rel=1e-14)


@pytest.mark.parametrize(
    ("text", "unit", "says"),
    [
        ("10 li", "km", "more than one meaning"),
        ("5 hs", "min", "not a length of time"),
        ("3 ct", "kg", "not a weight"),
        ("2 pc", "km", "not a distance"),
        ("1 c", "km/h", "not a speed"),
        ("3 tons", "kg", "Which ton"),
    ],
)
def test_a_name_that_is_not_vetted_is_refused(text, unit, says):
    with pytest.raises(InputError, match=says):
        read_quantity(text, unit)
