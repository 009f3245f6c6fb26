"""Asks whether a condition can ever become true, through the copy of ABC inside Yosys.

With no limit on clocks it runs PDR, which finds an inductive invariant by itself (Een, Mishchenko and Brayton,
"Efficient Implementation of Property Directed Reachability").
"""

from collections.abc import Callable

from rtl_tb.formal.circuit.btor import Circuit
from rtl_tb.formal.circuit.simulation import Trace, Values
from rtl_tb.formal.circuit.terms import Term, constant, in_order
from rtl_tb.formal.solvers.gates import LOW, Bits, Gates
from rtl_tb.formal.tools import GaveUpError
from rtl_tb.yosys.launcher import DesignError, scratch_folder, yosys

# Yosys starts ABC only to map a design, so it is given one gate.
_ONE_GATE = "module gate(input a, b, output y); assign y = a & b; endmodule"
_YOSYS_SCRIPT = "read_verilog {work}/gate.v; simplemap; abc -script {work}/script.abc"
_ABC_SCRIPT = """
write_blif {work}/gate.blif
read {work}/problem.aig
scleanup
{engine}
write_status {work}/status
read {work}/gate.blif
"""


class _Problem:
    """The gates that `goal` depends on. A register that `known` lacks starts at any value."""

    def __init__(self, circuit: Circuit, goal: Term, known: Values, is_free: Callable[[Term], bool]) -> None:
        self.gates = gates = Gates(is_free)
        self.known, self.starts = known, dict[Term, Bits]()
        running, latches = gates.new_latch(), dict[Term, Bits]()
        wanted = [goal]
        while wanted:
            found = [term for term in in_order(wanted, is_free) if term in circuit.next and term not in latches]
            for register in found:
                latches[register] = [gates.new_latch() for _ in range(register.bits)]
                if register in known:  # latches start low, so those that should start high hold the inverse
                    start = gates.build(constant(known[register], register.bits))
                    gates.words[register] = list(map(gates.differ, latches[register], start))
                else:
                    start = self.starts[register] = gates.new_inputs(register.bits)
                    pairs = zip(latches[register], start, strict=True)
                    gates.words[register] = [gates.choose(running, *pair) for pair in pairs]
            wanted = [circuit.next[register] for register in found]
        for register, bits in latches.items():
            start = gates.build(constant(known.get(register, 0), register.bits))
            gates.latches.update(zip(bits, map(gates.differ, gates.build(circuit.next[register]), start), strict=True))
        self.output = gates.build(goal)[0]
        self.free = {t: bits for t, bits in gates.words.items() if t.op == "variable" and t not in circuit.next}

    def trace(self, digits: str) -> Trace:
        """From the value of every input on every clock."""
        count = len(self.gates.inputs)
        clocks = [dict(zip(self.gates.inputs, digits[at:], strict=False)) for at in range(0, len(digits), count)]

        def words(terms: dict[Term, Bits], levels: dict[int, str]) -> Values:
            return {term: int("".join(levels[bit] for bit in reversed(bits)), 2) for term, bits in terms.items()}

        return Trace({**self.known, **words(self.starts, clocks[0])}, [words(self.free, clock) for clock in clocks])


def _never_high(gates: Gates) -> int:
    """ABC gives no verdict on an output that `scleanup` has made a constant. It cannot see that this is one."""
    tick, tock = gates.new_latch(), gates.new_latch()
    gates.latches.update({tick: tick ^ 1, tock: tick})
    return gates.both(tick, tock)


def reach(
    circuit: Circuit, goal: Term, is_free: Callable[[Term], bool], known: Values, clocks: int | None, seconds: int
) -> Trace | None:
    """A run that ends with `goal` high, or None if there is none within `clocks`.

    Free terms may take values that the circuit would not give them, so a run must be replayed before it is believed.
    """
    problem = _Problem(circuit, goal, known, is_free)
    if problem.output == LOW:
        return None
    output = problem.gates.either(problem.output, _never_high(problem.gates))
    engine = f"bmc3 -F {clocks}" if clocks else "pdr"
    with scratch_folder() as folder:
        work = (tool := yosys("prove")).path(folder)
        (folder / "problem.aig").write_bytes(problem.gates.aiger(output))
        (folder / "gate.v").write_text(_ONE_GATE)
        (folder / "script.abc").write_text(_ABC_SCRIPT.format(work=work, engine=engine))
        try:
            log = tool.run(["-Q", "-p", _YOSYS_SCRIPT.format(work=work)], seconds=seconds)
        except TimeoutError:
            raise GaveUpError(f"no answer in {seconds} s") from None
        except DesignError as error:
            raise GaveUpError(f"ABC failed:{error}") from None
        if not (folder / "status").is_file():
            raise GaveUpError(f"ABC failed: {log.strip().splitlines()[-1]}")
        summary, *lines = (folder / "status").read_text().splitlines()
    status, frames = summary.split()[:2]
    if status == "snl_SAT":
        return problem.trace(lines[-1])
    if status == "snl_UNSAT" or (clocks and int(frames) + 1 >= clocks):
        return None
    raise GaveUpError("ABC stopped with no answer")
