"""Just enough of Verilog's syntax to know where a fault may go."""

import re
from collections.abc import Iterator
from typing import NamedTuple

_TOKEN = re.compile(
    r"""(?P<skip>//[^\n]*|/\*.*?\*/|\(\*[^)].*?\*\)|`(?:define|include|timescale|default_nettype)(?:\\\n|[^\n])*
        |`(?:ifn?def|elsif|undef)\s+\w+|`(?:else|endif)\b)
    |"(?:\\.|[^"\\])*" | [A-Za-z_$`][\w$]*(?:::\w+)* | [\d_]*'[sS]?[bodhBODH]\s*[\w?]+ | '[01xzXZ] | \d[\w.]*
    |<<<|>>>|===|!==|<<|>>|\+\+|--|&&|\|\||\*\*|[-+]:|[-+<>=!|&^*]=|\S""",
    re.DOTALL | re.VERBOSE,
)
OPENERS = {"(": ")", "[": "]", "{": "}"}
_DECLARING = {"input", "output", "inout", "logic", "wire", "reg", "bit", "int", "integer", "longint", "genvar"}
_DECLARING |= {"localparam", "parameter"}
_NOT_CODE = {"module", "package", "function", "task", "typedef", "import", "assert", "assume", "cover"}
_LEADING = {"begin", "end", "else", "assign", "initial", "always", "always_ff", "always_comb", "always_latch"}
_LEADING |= {"generate", "endgenerate", "endcase", "endfunction", "endtask", "endmodule", "endpackage"}
_LEADING |= {"unique", "priority", "default", ";"}
_WITH_HEADER = {"if", "case", "casez", "casex", "for", "while", "repeat", "foreach", "@"}


def is_size(name: str) -> bool:
    """A constant that sizes something: a larger one would rarely be a fault."""
    return bool(re.search(r"(?:^|_)(?:BITS|WIDTH|W|DEPTH)$", name))


class Assignment(NamedTuple):
    """Token numbers: the target's first, the operator, and the semicolon."""

    start: int
    operator: int
    end: int


class Source:
    """A file's tokens. `live` ones make up expressions: not targets, sizes, declarations or loop headers."""

    def __init__(self, text: str) -> None:
        found = [match for match in _TOKEN.finditer(text) if not match["skip"]]
        self.text, self.spans = text, [match.span() for match in found]
        self.words = [match[0] for match in found] + [""] * 3  # so that a rule may look past either end
        self.partner: dict[int, int] = {}
        self.inside: list[int] = []  # the innermost open bracket, or -1
        self.live: set[int] = set()
        self.assignments: list[Assignment] = []
        self.declarations: list[range] = []
        self.conditions: list[int] = []  # the bracket after each `if`
        self.connections: list[int] = []  # the names of ports connected as `.name` alone
        self._match_brackets()
        index = 0
        while index < len(found):
            index = self._statement(index)
        self._drop_sizes()

    def _match_brackets(self) -> None:
        stack = [-1]
        for index, word in enumerate(self.words):
            if word in OPENERS.values() and len(stack) > 1:
                opener = stack.pop()
                self.partner[opener], self.partner[index] = index, opener
            self.inside.append(stack[-1])
            if word in OPENERS:
                stack.append(index)

    def level(self, start: int, stop: int) -> Iterator[int]:
        """The tokens of a span that are in none of its brackets; an opening bracket stands for its contents."""
        while start < min(stop, len(self.spans)):
            yield start
            start = max(self.partner.get(start, start), start) + 1

    def find(self, start: int, stop: int, *wanted: str) -> int:
        """The first of `wanted` at the level of `start`, or else `stop`."""
        return next((index for index in self.level(start, stop) if self.words[index] in wanted), stop)

    def statement_end(self, start: int) -> int:
        """The last token of a simple statement, or of a `begin` block."""
        if self.words[start] != "begin":
            return self.find(start, len(self.spans), ";")
        depth = 0
        for index in range(start, len(self.spans)):
            if not (depth := depth + (self.words[index] == "begin") - (self.words[index] == "end")):
                break
        return index

    def _statement(self, start: int) -> int:
        word = self.words[start]
        if word in _LEADING:
            return start + (3 if word.startswith(("begin", "end")) and self.words[start + 1] == ":" else 1)
        if word in _WITH_HEADER:
            close = self.partner.get(start + 1, start + 1)
            if word == "if" or word.startswith("case"):
                self.live.update(range(start + 2, close))
                self.conditions += [start + 1] * (word == "if")
            return close + 1
        end = self.find(start, len(self.spans), ";")
        operator = self.find(start, end, "=", "<=", "+=", "-=", "|=", "&=", "^=")
        if word in _NOT_CODE or word.startswith("$"):
            self.declarations.append(range(start, end))
        elif word in _DECLARING:
            self._declaration(start, end)
        elif word == "return":
            self.live.update(range(start + 1, end))
        elif (label := self.find(start, operator, ":")) < operator:
            return label + 1
        elif operator < end:
            self.assignments.append(Assignment(start, operator, end))
            self.live.update(range(operator + 1, end))
            self.live.update(index for index in range(start, operator) if self.words[self.inside[index]] == "[")
        elif self.words[end - 1] == ")":
            self._instance(self.partner.get(end - 1, end), end - 1)
        return end + 1

    def _declaration(self, start: int, end: int) -> None:
        while start < end:
            operator = self.find(start, end, "=")
            self.declarations.append(range(start, operator))
            start = self.find(operator, end, ",")
            if not is_size(self.words[operator - 1]):
                self.live.update(range(operator + 1, start))

    def _instance(self, opener: int, close: int) -> None:
        for index in self.level(opener + 1, close):
            if self.words[index] == "(":
                self.live.update(range(index + 1, self.partner.get(index, index)))
            elif self.words[index - 1] == "." and self.words[index + 1] != "(":
                self.connections.append(index)

    def _drop_sizes(self) -> None:
        """Part-selects' bounds and lengths, the widths of casts, and the counts of replications."""
        for opener, close in self.partner.items():
            if close < opener:
                continue
            word = self.words[opener]
            if word == "[" and self.find(opener + 1, close, "?") == close:
                colon = self.find(opener + 1, close, ":", "+:", "-:")
                self.live.difference_update(range(opener if self.words[colon] == ":" else colon, close))
            elif word == "(" and self.words[close + 1] == "'":
                self.live.difference_update(range(opener, close))
            elif word == "{" and self.is_replication(opener):
                self.live.difference_update(range(opener, self.partner.get(close - 1, opener)))
        self.live.difference_update(index - 1 for index, word in enumerate(self.words) if word == "'")

    def is_replication(self, opener: int) -> bool:
        inner = self.partner.get(self.partner.get(opener, 0) - 1, opener)
        return self.words[opener] == self.words[inner] == "{" and inner > opener and self.ends_operand(inner - 1)

    def ends_operand(self, index: int) -> bool:
        word = self.words[index]
        return word != "return" and bool(re.search(r"[\w)\]}]$", word))

    def operand_start(self, last: int, *stops: str) -> int:
        """Back from `last`, over whole brackets, to the token after one of `stops` or the expression's start."""
        index = last
        while index > 0 and self.words[index] not in (*stops, *OPENERS, ",", "=", "return", ";"):
            if any(index == each.operator for each in self.assignments):
                break
            index = min(self.partner.get(index, index), index) - 1
        return index + 1

    def operand_end(self, first: int, *stops: str) -> int:
        """On from `first` to one of `stops`, or to the token after the expression."""
        return self.find(first, len(self.spans), *stops, *OPENERS.values(), ",", ";")
