import json
from pathlib import Path
from typing import Any


def read_features(path: Path) -> list[Any]:
    return json.loads(path.read_text())["features"]
