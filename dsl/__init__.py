"""Turns YAML and tables into a frozen, validated `Scenario`."""

from dsl.errors import InputError
from dsl.load import load_scenario
from dsl.scenario import Scenario

__all__ = ["InputError", "Scenario", "load_scenario"]
