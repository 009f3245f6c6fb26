"""Looks for values that make a condition true, through Yices.

A solver cannot compare two multipliers bit by bit in any useful time. So a product starts as an unknown function
of its operands, which can only add solutions. Each solution is evaluated exactly; if it fails, facts about
products that rule it out are added.
"""

import re
from collections.abc import Iterator, Sequence
from contextlib import closing, suppress

from refmodel.errors import InputError
from rtl_tb.formal.circuit.simulation import Evaluator, Values
from rtl_tb.formal.circuit.terms import FALSE, Term, in_order, trimmed
from rtl_tb.formal.tools import GaveUpError, start_yices


def _name(term: Term) -> str:
    return _number(term.value, term.bits) if term.op == "constant" else f"t{term.serial}"


def _number(value: int, bits: int) -> str:
    return f"#b{value % (1 << bits):0{bits}b}"


def _parts(product: Term) -> list[str]:
    """The names of its operands and its result, at the width that all products share."""
    return [f"{letter}{product.serial}" for letter in "abp"]


def _definition(term: Term, product_bits: int) -> str:
    args, sort = " ".join(map(_name, term.args)), f"(_ BitVec {term.bits})"
    match term.op:
        case "variable":
            return f"(declare-fun {_name(term)} () {sort})"
        case "extract":
            body = f"((_ extract {term.value + term.bits - 1} {term.value}) {args})"
        case "sign_extend":
            body = f"((_ sign_extend {term.bits - term.args[0].bits}) {args})"
        case "ite":
            body = "(ite (= #b1 {}) {} {})".format(*map(_name, term.args))
        case "bvult" | "bvslt":
            body = f"(ite ({term.op} {args}) #b1 #b0)"
        case "bvmul" if _is_product(term):
            a, b, p = _parts(term)
            wide, widened = f"(_ BitVec {product_bits})", f"(_ sign_extend {product_bits - term.bits})"
            return (
                f"(define-fun {a} () {wide} ({widened} {_name(term.args[0])}))"
                f"(define-fun {b} () {wide} ({widened} {_name(term.args[1])}))"
                f"(define-fun {p} () {wide} (times {a} {b}))"
                f"(define-fun {_name(term)} () {sort} ((_ extract {term.bits - 1} 0) {p}))"
            )
        case _:
            body = f"({term.op} {args})"
    return f"(define-fun {_name(term)} () {sort} {body})"


def _is_product(term: Term) -> bool:
    return term.op == "bvmul" and term.args[1].op != "constant"


def _general_facts(product: Term, bits: int) -> Iterator[str]:
    """It commutes; and times 0 to 2^k, a number lands between zero and itself times 2^k."""
    a, b, p = _parts(product)
    yield f"(= {p} (times {b} {a}))"
    for other, factor in ((b, product.args[0]), (a, product.args[1])):
        if factor.least >= 0:
            zero, end = _number(0, bits), f"(bvshl {other} {_number((factor.most - 1).bit_length(), bits)})"
            yield f"(or (and (bvsle {zero} {p}) (bvsle {p} {end})) (and (bvsle {end} {p}) (bvsle {p} {zero})))"


class _Yices:
    def __init__(self, seconds: int) -> None:
        self._process, self._seconds = start_yices(seconds), seconds

    def _ask(self, commands: str) -> str:
        assert self._process.stdin and self._process.stdout
        with suppress(BrokenPipeError):
            self._process.stdin.write(f'{commands}\n(echo "done")\n')
            self._process.stdin.flush()
        answer = ""
        for line in self._process.stdout:
            if "done" in line:
                return answer.strip()
            answer += line
        if self._process.wait() < 0:
            raise GaveUpError(f"no answer in {self._seconds} s")
        raise InputError(f"Yices did not start or did not finish, which says nothing of the core. {answer}".strip())

    def tell(self, commands: str) -> None:
        if complaint := self._ask(commands):
            raise GaveUpError(f"Yices failed: {complaint}")

    def is_satisfiable(self, facts: Sequence[str]) -> bool:
        self.tell("".join(f"(assert {fact})" for fact in facts))
        if (answer := self._ask("(check-sat)")) not in ("sat", "unsat"):
            raise GaveUpError(f"Yices failed: {answer}")
        return answer == "sat"

    def values(self, names: Sequence[str]) -> list[int]:
        answer = self._ask(f"(get-value ({' '.join(names)}))") if names else ""
        return [int(digits, 2) for digits in re.findall(r"#b([01]+)", answer)]

    def close(self) -> None:
        self._process.kill()
        with suppress(BrokenPipeError):
            self._process.communicate()


def _exact_facts(product: Term, yices: _Yices, bits: int) -> Iterator[str]:
    """If the solver's product is wrong: what it is whenever either operand has its present value."""
    a, b, p = _parts(product)
    first, second, result = yices.values([a, b, p])
    if (first * second - result) % (1 << bits):
        for fixed, other, value in ((a, b, _number(first, bits)), (b, a, _number(second, bits))):
            yield f"(=> (= {fixed} {value}) (= {p} (bvmul {other} {value})))"


def solve(goal: Term, seconds: int) -> Values | None:
    """Values of the variables, or None if there are none. A variable that is left out is zero."""
    if goal is FALSE:
        return None
    order, evaluate = in_order([goal]), Evaluator([goal])
    variables, products = [term for term in order if term.op == "variable"], list(filter(_is_product, order))
    bits = max((max(term.bits, sum(trimmed(arg).bits for arg in term.args)) for term in products), default=1)
    word = f"(_ BitVec {bits})"
    lines = ["(set-option :produce-models true)(set-logic QF_UFBV)", f"(declare-fun times ({word} {word}) {word})"]
    with closing(_Yices(seconds)) as yices:
        yices.tell("\n".join(lines + [_definition(term, bits) for term in order if term.op != "constant"]))
        facts = [f"(= #b1 {_name(goal)})"]
        general = [fact for product in products for fact in _general_facts(product, bits)]
        while yices.is_satisfiable(facts):
            solution = dict(zip(variables, yices.values(list(map(_name, variables))), strict=True))
            if evaluate(solution)[goal]:
                return solution
            facts, general = general or [fact for each in products for fact in _exact_facts(each, yices, bits)], []
            if not facts:
                raise GaveUpError("Yices gave values that are no solution")
    return None
