#!/usr/bin/env python3
"""pybreaker with planted bugs, under `kesu suite --against` and under Hypothesis.

breaker.py drive BUG SCRIPT   run one script against the breaker with this bug, or with `none`
breaker.py compare KESU [N]   a table of both tools on every bug, over N seeds; it fails if kesu misses one, or shrinks badly
"""
import contextlib
import itertools
import json
import pathlib
import statistics
import subprocess
import sys
from collections.abc import Sequence

import pybreaker

MODEL = pathlib.Path(__file__).parents[2] / "fixtures" / "breaker.mmd"
EVENTS = ["fail", "ok", "reset", "timeout", "trip"]
BUGS = {
    "late": "opens after four failures",
    "sticky": "a success does not clear the failures",
    "eager": "closes after one success",
    "lenient": "a failure after a success leaves it half open",
    "stale": "successes survive a reopening",
    "grudge": "a reset keeps the failures",
    "leaky": "a call gets through while it is open",
    "forbidden": "accepts `trip` when half open after a success",
}


class Refused(Exception):
    """The event is not allowed in this state."""


class Service:
    """A breaker, and the controls of its operator."""

    def __init__(self, bug: str) -> None:
        self.bug = bug
        self.breaker = pybreaker.CircuitBreaker(
            fail_max=4 if bug == "late" else 3, success_threshold=1 if bug == "eager" else 2, reset_timeout=3600
        )
        self.store = self.breaker._state_storage
        if bug == "stale":
            self.store.reset_success_counter = lambda: None

    @property
    def state(self) -> str:
        return self.breaker.current_state.removesuffix("-open")

    def send(self, event: str) -> None:
        state, failures, is_recovering = self.state, self.store.counter, self.store.success_counter > 0
        if event in ("ok", "fail"):
            if self.bug == "leaky" and state == "open" and event == "ok":
                self.breaker.half_open()
            if not (self.bug == "lenient" and state == "half" and event == "fail" and is_recovering):
                with contextlib.suppress(ZeroDivisionError, pybreaker.CircuitBreakerError):
                    self.breaker.call(lambda: 1 / (event == "ok"))
        elif event == "trip" and (state == "closed" or self.bug == "forbidden" and state == "half" and is_recovering):
            self.breaker.open()
        elif event == "timeout" and state == "open":
            self.breaker.half_open()
        elif event == "reset" and state != "closed":
            self.breaker.close()
        else:
            raise Refused(event)
        if (self.bug, event) in (("sticky", "ok"), ("grudge", "reset")) and self.state == "closed":
            for _ in range(failures):
                self.store.increment_counter()


def check(service: Service, states: Sequence[str], refuses: Sequence[str]) -> None:
    assert [service.state] == list(states), f"it is {service.state}"
    for event in refuses:
        with contextlib.suppress(Refused):
            service.send(event)
            raise AssertionError(f"it accepts {event}")


def drive(bug: str, script: dict) -> None:
    service = Service(bug)
    for step in [script["start"], *script["steps"]]:
        if "event" in step:
            service.send(step["event"])
        check(service, step["states"], step.get("refuses", []))


def allowed(service: Service) -> list[str]:
    return ["fail", "ok", *{"closed": ["trip"], "open": ["reset", "timeout"], "half": ["reset"]}[service.state]]


def differs(sound: Service, service: Service, event: str) -> bool:
    """Sends an allowed event to both."""
    sound.send(event)
    try:
        service.send(event)
        check(service, [sound.state], [it for it in EVENTS if it not in allowed(sound)])
    except (AssertionError, Refused):
        return True
    return False


def first_failure(bug: str, events: Sequence[str]) -> int | None:
    """The steps until the breaker with `bug` differs from the sound one. Forbidden events are left out."""
    sound, service = Service("none"), Service(bug)
    taken = (event for event in events if event in allowed(sound))
    return next((steps for steps, event in enumerate(taken, 1) if differs(sound, service, event)), None)


def shortest(bug: str) -> int:
    runs = (run for length in itertools.count(1) for run in itertools.product(EVENTS, repeat=length))
    return next(len(run) for run in runs if first_failure(bug, run))


def by_hypothesis(bug: str, seed: int) -> tuple[int, int] | None:
    """The steps before the first failure, and the shrunk length."""
    import hypothesis
    from hypothesis import stateful, strategies

    before, lengths = [0], []

    class Machine(stateful.RuleBasedStateMachine):
        def __init__(self) -> None:
            super().__init__()
            self.sound, self.service, self.steps = Service("none"), Service(bug), 0

        @stateful.rule(data=strategies.data())
        def send(self, data: strategies.DataObject) -> None:
            event = data.draw(strategies.sampled_from(allowed(self.sound)))
            self.steps += 1
            before[0] += not lengths
            if differs(self.sound, self.service, event):
                lengths.append(self.steps)
                raise AssertionError

    settings = hypothesis.settings(database=None, deadline=None, phases=[hypothesis.Phase.generate, hypothesis.Phase.shrink],
                                   verbosity=hypothesis.Verbosity.quiet)
    with contextlib.suppress(AssertionError):
        stateful.run_state_machine_as_test(hypothesis.seed(seed)(Machine), settings=settings)
    return (before[0], lengths[-1]) if lengths else None


def by_kesu(kesu: str, bug: str) -> dict:
    against = subprocess.list2cmdline([sys.executable, __file__, "drive", bug])
    command = [kesu, "suite", MODEL, "--labels", "moves", "-k", "1", "--json", "--against", against]
    return json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=False).stdout)


def compare(kesu: str, seeds: int) -> None:
    sound = by_kesu(kesu, "none")
    assert (sound["status"], sound["failures"]) == ("verified", []), sound
    runs = [[step[1].split()[0].split("/")[0] for step in run["steps"]] for run in sound["runs"]]
    print("| bug | shortest | kesu: steps to a failure | shrunk | Hypothesis: steps to a failure | shrunk |")
    print("| --- " * 6 + "|")
    for bug, description in BUGS.items():
        failures, least = by_kesu(kesu, bug)["failures"], shortest(bug)
        shrunk = max(len(failure["script"]["steps"]) for failure in failures)
        assert shrunk <= least + 2, (bug, shrunk, least)
        first = failures[0]["test"] - 1
        steps = sum(map(len, runs[:first])) + (first_failure(bug, runs[first]) or 0)
        found = [it for seed in range(seeds) if (it := by_hypothesis(bug, seed))]
        theirs = [f"{statistics.median(column):g}" for column in zip(*found)] or ["-", "-"]
        missed = f" (missed {seeds - len(found)} of {seeds})" if len(found) < seeds else ""
        print(f"| {description} | {least} | {steps} | {shrunk} | {theirs[0]}{missed} | {theirs[1]} |", flush=True)


if __name__ == "__main__":
    if sys.argv[1] == "drive":
        drive(sys.argv[2], json.loads(pathlib.Path(sys.argv[3]).read_text()))
    else:
        compare(sys.argv[2], int(sys.argv[3]) if len(sys.argv) > 3 else 5)
