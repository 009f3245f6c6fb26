"""A block's model, with the transfers that it has predicted and a core has yet to give."""

from collections import deque
from dataclasses import dataclass

import numpy as np

from refmodel.config.settings import Config
from refmodel.golden.case import Case
from refmodel.golden.expected import Golden, run_job
from refmodel.golden.mismatch import compare
from refmodel.golden.packing import to_ints
from refmodel.golden.scoring.lanes import FILLED, LAST, NOT_GIVEN, Transfers, lanes_by_stream, transfers_of, words_of
from refmodel.golden.streams import Block, Job, Result
from refmodel.golden.tables import tables_of


class WrongTransfer(AssertionError):
    number = 0  # among those that were given together


@dataclass
class _Owed:
    """One job's transfers on one output."""

    golden: Golden
    transfers: Transfers
    mask: Transfers  # of the bytes that count
    seen: int = 0

    @property
    def left(self) -> Transfers:
        return self.transfers[self.seen :]


class Checker:
    def __init__(self, block: Block, config: Config, lanes: object = 1) -> None:
        self.block, self.config, self.ports = block, config, block.ports(config)
        self.tables, self.lanes = tables_of(self.ports), lanes_by_stream(self.ports, lanes)
        self.jobs = self.beats = 0  # predicted, and found right
        self.reset()

    def reset(self) -> None:
        self.previous: Result | None = None
        self._owed = {stream.name: deque[_Owed]() for stream in self.ports.outputs}

    def predict(self, job: Job) -> Result:
        result = self.previous = run_job(self.block, self.config, job, self.previous)
        golden = Golden(self.block, self.config, Case(f"prediction_{self.jobs}", "", [job]), [result])
        self.jobs += 1
        for name, owed in self._owed.items():
            transfers, size = transfers_of(golden.words(name), self.lanes[name]), self.tables[name].bits // 8
            mask = np.full_like(transfers, 255)
            mask[:, :LAST] *= np.arange(self.lanes[name]).repeat(size) < transfers[:, [FILLED]]
            owed.append(_Owed(golden, transfers, mask))
        return result

    def owed(self, name: str) -> int:
        return sum(len(job.left) for job in self._owed[name])

    def next_due(self, name: str, most: int) -> Transfers:
        """Some of the coming transfers, each followed by its mask."""
        if not (owed := self._owed[name]):
            return np.zeros((0, 0), np.uint8)
        return np.concatenate([each[owed[0].seen :][:most] for each in (owed[0].transfers, owed[0].mask)], axis=1)

    def check(self, name: str, got: Transfers) -> None:
        """Raise WrongTransfer unless these are the next on an output. A wrong one is used up as a right one is."""
        owed, done = self._owed[name], 0
        while done < len(got):
            if not owed:
                word = to_ints(got[done : done + 1, :LAST])[0]
                raise self._failure(f"{self.block.name}: a surplus beat, {word:#x}, on `{name}`", done)
            job, first = owed[0], owed[0].seen
            part = got[done : done + len(job.transfers) - first]
            wanted, mask = job.transfers[first : first + len(part)], job.mask[first : first + len(part)]
            differs = (part ^ wanted) & mask
            differs[:, LAST:][part[:, LAST:] == NOT_GIVEN] = 0
            right = int(differs.any(axis=1).argmax()) if np.count_nonzero(differs) else len(part)
            self.beats += int(wanted[:right, FILLED].sum())
            job.seen += min(right + 1, len(part))
            if job.seen == len(job.transfers):
                owed.popleft()
            if right < len(part):
                raise self._failure(self._report(name, job, first + right, part[right]), done + right)
            done += right

    @staticmethod
    def _failure(report: str, number: int) -> WrongTransfer:
        failure = WrongTransfer(report)
        failure.number = number
        return failure

    def _report(self, name: str, job: _Owed, number: int, got: Transfers) -> str:
        lanes, seen = self.lanes[name], job.transfers[: number + 1].copy()
        filled, given = int(seen[-1, FILLED]), got[LAST:FILLED]
        seen[-1, :LAST], seen[-1, LAST:FILLED] = got[:LAST], np.where(given == NOT_GIVEN, seen[-1, LAST:FILLED], given)
        seen[-1, FILLED] = filled if seen[-1, LAST] else lanes
        before = int(seen[:-1, FILLED].sum())
        found = compare(job.golden, name, words_of(seen, lanes)[: before + filled], complete=False)
        if not found:
            title = f"{self.block.name}, case {job.golden.case.name}, `{name}` transfer {number}"
            return f"{title}: {got[FILLED]} lane(s) are filled, where {filled} should be"
        return found.report + f"\nThat beat is in lane {found.beat - before} of transfer {number}." * (lanes > 1)

    def finish(self) -> None:
        for name, owed in self._owed.items():
            if missing := sum(int(job.left[:, FILLED].sum()) for job in owed):
                raise AssertionError(f"{self.block.name}: {missing} beats of `{name}` never came")
