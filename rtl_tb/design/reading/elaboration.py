"""A design's ports and constants, as slang elaborates them."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from pyslang import Bag, TimeScale
from pyslang.ast import Compilation, CompilationFlags, CompilationOptions, SymbolKind
from pyslang.syntax import SyntaxTree

from refmodel.errors import InputError
from rtl_tb.design.reading.syntax import Parsed
from rtl_tb.simulators.base import TIMESCALE, Port, Sources, overrides

Symbol = Any
_DIRECTIONS = {"In": "input", "Out": "output"}
_PROBE = "refmodel_port_probe"


def _port(symbol: Symbol) -> Port:
    return Port(_DIRECTIONS.get(symbol.direction.name, "inout"), symbol.type.bitWidth)


def _require_parameters(name: str, body: Symbol, given: Mapping[str, str]) -> None:
    settable = {parameter.name for parameter in body.parameters if not parameter.isLocalParam}
    if unknown := [parameter for parameter in given if parameter not in settable]:
        raise InputError(f"{name} has no parameter {unknown[0]}: check its spelling")


def _members(port: Symbol) -> Iterator[tuple[str, Port]]:
    """An interface's own inputs, and the signals of its modport; with no modport, any signal may go either way."""
    instance, modport = port.connection
    own = {each.name: _port(each) for each in instance.body.portList}
    yield from ((name, each._replace(is_pin=True)) for name, each in own.items() if each.direction == "input")
    for member in modport or instance.body:
        if member.name in own and own[member.name].direction == "input":
            continue
        if member.kind == SymbolKind.ModportPort:
            yield member.name, _port(member)
        elif member.kind in (SymbolKind.Variable, SymbolKind.Net):
            yield member.name, Port("either", member.type.bitWidth)


class Elaborated:
    def __init__(self, sources: Sources, folder: Path, macro: str) -> None:
        """`macro` is the one that the simulator defines."""
        self._sources = sources
        self._parsed = Parsed(sources.files, sources.includes, {macro: "1", **sources.defines}, folder)
        self._compilation = self._compiled(sources.top, sources.parameters)

    def _compiled(self, top: str, parameters: Mapping[str, str]) -> Compilation:
        options = CompilationOptions()
        options.topModules = {top}
        options.paramOverrides = [f"{name}={value}" for name, value in parameters.items()]
        options.defaultTimeScale = TimeScale.fromString(TIMESCALE)
        options.flags = CompilationFlags.AllowUseBeforeDeclare | CompilationFlags.AllowTopLevelIfacePorts
        compilation = Compilation(Bag([options]))
        compilation.addSyntaxTree(self._parsed.tree)
        return compilation

    def constant(self, package: str, name: str) -> int | None:
        """None if the package has no such constant, or it is not a whole number."""
        scope = self._compilation.getPackage(package)
        symbol: Symbol = scope.find(name) if scope else None
        if symbol is None or symbol.kind != SymbolKind.Parameter or not symbol.type.isIntegral:
            return None
        return int(symbol.value.value) if symbol.value.value is not None else None

    def ports(self, interfaces: Mapping[str, Mapping[str, str]]) -> dict[str, Port] | None:
        """The top module's. None if slang finds any error, though a simulator may be more lenient.

        An interface port is followed by its signals, as PORT.NAME. `interfaces` gives parameters, by port.
        """
        if not (tops := self._compilation.getRoot().topInstances):
            return None
        body, top = tops[0].body, self._sources.top
        bundles = {port.name: port for port in body.portList if port.kind == SymbolKind.InterfacePort}
        if not bundles and any(each.isError() for each in self._compilation.getAllDiagnostics()):
            return None
        _require_parameters(top, body, self._sources.parameters)
        if stray := [name for name in interfaces if name not in bundles]:
            raise InputError(f"{top} has no interface port {stray[0]}: fix [interfaces.{stray[0]}] in the port file")
        if bundles:
            return self._ports_with_interfaces(bundles, interfaces)
        if any(port.kind != SymbolKind.Port for port in body.portList):
            return None
        return {port.name: _port(port) for port in body.portList}

    def _ports_with_interfaces(
        self, bundles: Mapping[str, Symbol], interfaces: Mapping[str, Mapping[str, str]]
    ) -> dict[str, Port]:
        """Widths follow from each interface's parameters, so the core is elaborated inside a module that sets them."""
        sources, types = self._sources, {}
        for name, port in bundles.items():
            if port.isGeneric or port.declaredRange:
                raise InputError(f"port {name} of {sources.top} is generic or an array: wrap the core in a module")
            types[name] = f"{port.interfaceDef.name} {overrides(interfaces.get(name, {}))}".strip()
        instances = "".join(f"{kind} {name} ();" for name, kind in types.items())
        core = f"{sources.top} {overrides(sources.parameters)} {_PROBE}_core ({', '.join(f'.{n}' for n in types)});"
        compilation = self._compiled(_PROBE, {})
        probe = SyntaxTree.fromText(f"module {_PROBE}; {instances} {core} endmodule", self._parsed.manager)
        compilation.addSyntaxTree(probe)
        ports = {}
        for port in compilation.getRoot().topInstances[0].body.find(f"{_PROBE}_core").body.portList:
            if port.name not in types:
                ports[port.name] = _port(port)
                continue
            _require_parameters(port.interfaceDef.name, port.connection[0].body, interfaces.get(port.name, {}))
            ports[port.name] = Port("interface", 0, types[port.name])
            ports |= {f"{port.name}.{name}": member for name, member in _members(port)}
        return ports
