"""Lists the packages, since pyproject.toml cannot both find them and pack `specs/` inside one of them."""

from setuptools import find_namespace_packages, find_packages, setup

EXAMPLES = "runtime.projects.specs"

setup(
    packages=[
        *find_packages(include=["vertiplan", "dsl*", "compiler*", "runtime*"]),
        EXAMPLES,
        *(f"{EXAMPLES}.{folder}" for folder in find_namespace_packages("specs")),
    ],
    package_dir={EXAMPLES: "specs"},
)
