"""Why a system vector failed, from what either bench printed."""

import re

from refmodel.system.case import SystemCase
from refmodel.system.registers import BEAT, JobCode, register_map
from refmodel.system.script import Action, Script
from rtl_tb.bench.transcript import Pass


def _job_name(word: int) -> str:
    return next((job.name for job in JobCode if job == word), f"code {word}")


def _describe_step(case: SystemCase, number: int) -> str:
    names = {register.offset: name.upper() for name, register in register_map(case.config).items()}
    jobs = [step for step in case.steps[:number] if step.starts_job(case.config)]
    step, after = case.steps[number], f", after job {len(jobs) - 1} ({_job_name(jobs[-1].word)})" if jobs else ""
    register = "" if step.action in (Action.WAIT, Action.QUIET) else f" {names.get(step.offset, hex(step.offset))}"
    return f"step {number}, {step.action.name}{register}{after}"


def _describe_beat(case: SystemCase, address: int) -> str:
    script, writer, jobs = Script(case.config, case.before), "which no job should change", 0
    for step in case.steps:
        earlier = script.memory[address : address + BEAT].tobytes()
        script.replay(step)
        if step.starts_job(case.config):
            if script.memory[address : address + BEAT].tobytes() != earlier:
                writer = f"which job {jobs} ({_job_name(step.word)}) is the last to change"
            jobs += 1
    return f"memory {writer}"


def findings(title: str, case: SystemCase, last: Pass) -> list[str]:
    found, steps = [*last.marked("FAULT: "), *last.marked("WRONG: ")], last.marked("FAILED in step ")
    if not found or not steps:
        return [f"{title}: {problem}." for problem in found[:1]]
    if beat := re.match(r"the beat at (\w+)", found[0]):
        place = _describe_beat(case, int(beat[1], 16))
    else:
        place = _describe_step(case, min(int(steps[0]), len(case.steps) - 1))
    return [f"{title}, {place}: {found[0]}.", *(f"  {note}" for note in last.marked("WAITED: ")[:1])]
