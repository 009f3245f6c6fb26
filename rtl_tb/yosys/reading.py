"""Has Yosys read a user's sources as their synthesis would: through slang, with SYNTHESIS defined."""

from collections.abc import Iterator
from pathlib import Path
from shlex import quote

from rtl_tb.simulators.base import Sources
from rtl_tb.yosys.launcher import Tool

# A core's own `assume` is ignored with its assertions, since it could rule out the very runs that fail.
_OPTIONS = (
    "--threads 1 --single-unit --timescale 1ns/1ps --unroll-limit 100000 --ignore-timing --ignore-assertions"
    " --allow-use-before-declare --relax-enum-conversions -Wno-implicit-port-type-mismatch"
)


def _arguments(tool: Tool, sources: Sources, folder: Path) -> Iterator[str]:
    yield f"--top {quote(sources.top)}"
    yield from (f"-I {quote(tool.path(include.absolute()))}" for include in sources.includes)
    yield from (f"-D {quote(f'{name}={value}')}" for name, value in sources.defines.items())
    yield from (f"-G {quote(f'{name}={value}')}" for name, value in sources.parameters.items())
    yield from (quote(tool.path(folder / file)) for file in sources.files)


def run_on_sources(tool: Tool, sources: Sources, script: str, folder: Path) -> None:
    """Read the flattened design, and run `script`, in which {work} is `folder`. Relative sources are there too."""
    (folder / "sources.f").write_text("\n".join(_arguments(tool, sources, folder)), encoding="utf-8")
    steps = f"read_slang {_OPTIONS} -f {{work}}/sources.f\ndelete t:$print\n{script}"
    (folder / "script.ys").write_text(steps.replace("{work}", tool.path(folder)), encoding="utf-8")
    tool.run(["-Q", "-s", tool.path(folder / "script.ys")])
