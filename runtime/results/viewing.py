"""What a result, a study and a simulation offer in a notebook."""

from importlib import import_module
from typing import Any


class Viewable:
    """A notebook asks the record itself, but presentation lies above the records: so it is found by name."""

    def table(self, name: str | None = None) -> Any:
        """Gives a pandas DataFrame, with the columns of the CSV file of that name.

        A result has "comparison", "hubs", "routes", "flows" and "situations". A simulation has "figures" and
        "hubs". A sweep and a sensitivity study have one table. A comparison has "modes" and
        "assumptions". Without a name, it is the first.
        """
        return import_module("runtime.presentation.frames").data_frame(self, name)

    def _repr_html_(self) -> str:
        return import_module("runtime.presentation.notebook").as_html(self)
