"""Prints the lowest version of each requirement in pyproject.toml, as constraints for pip."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text(encoding="utf-8"))["project"]
extras = project["optional-dependencies"]
for requirement in dict.fromkeys([*project["dependencies"], *extras["synth"], *extras["prove"]]):
    if not (floor := re.match(r"([\w-]+)>=([\w.]+)", requirement)):
        raise SystemExit(f"{requirement} has no lowest version")
    print(f"{floor[1]}=={floor[2]}")
