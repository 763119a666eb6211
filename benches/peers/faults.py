#!/usr/bin/env python3
"""The faults that kesu's suites find in Mealy machines, beside random runs and AALpy's Wp-method.

Usage: faults.py KESU MODEL.dot...   (needs `pip install aalpy`). Prints a Markdown table of means over
the models that are complete, deterministic and minimal, and have at most 200 transitions.
"""
import json
import random
import subprocess
import sys
from dataclasses import dataclass
from statistics import mean

from aalpy.automata import MealyMachine
from aalpy.oracles import WpMethodEqOracle
from aalpy.SULs import AutomatonSUL

Key = tuple[str, str]  # a state and an input
Run = list[str]  # inputs

MOST_TRANSITIONS = 200
SAMPLED = 400
ROWS = {
    "pairs of inputs": ("inputs", 2),
    "pairs of input/output labels": ("pairs", 2),
    "every transition": ("transitions", 1),
    "pairs of transitions": ("transitions", 2),
}


@dataclass
class Machine:
    start: str
    output: dict[Key, str]
    target: dict[Key, str]

    def states(self) -> list[str]:
        return sorted({state for state, _ in self.target})

    def inputs(self) -> list[str]:
        return sorted({letter for _, letter in self.target})

    def walk(self, run: Run, target: dict[Key, str] | None = None) -> list[Key]:
        state, keys = self.start, []
        for letter in run:
            keys.append((state, letter))
            state = (target or self.target)[state, letter]
        return keys

    def in_aalpy(self) -> MealyMachine:
        order = sorted(self.states(), key=lambda state: state != self.start)
        moves = lambda state: {a: (self.output[state, a], self.target[state, a]) for a in self.inputs()}
        return MealyMachine.from_state_setup({state: moves(state) for state in order})


def kesu(*arguments: str) -> dict:
    return json.loads(subprocess.run([sys.argv[1], *arguments], capture_output=True, check=True).stdout)


def load(path: str) -> Machine | None:
    nfa = kesu("convert", path)["nfa"]
    machine = Machine(nfa["initial"][0], {}, {})
    for source, label, target in nfa["transitions"]:
        letter, _, output = (label or "").partition("/")
        machine.output[source, letter], machine.target[source, letter] = output, target
    size = len(nfa["transitions"])
    is_complete = size == len(machine.target) == len(nfa["final"]) * len(machine.inputs())
    return machine if is_complete and 1 < len(nfa["final"]) and size <= MOST_TRANSITIONS and machine.in_aalpy().is_minimal() else None


def planned(path: str, labels: str, k: int) -> list[Run]:
    runs = kesu("suite", path, "--labels", labels, "-k", str(k), "--improve", "1", "--json")["runs"]
    return [[label.partition("/")[0] for _, label, _ in run["steps"]] for run in runs]


def wp_method(machine: Machine) -> list[Run]:
    """With no extra state. A run that begins another one is left out."""
    model = machine.in_aalpy()
    oracle = WpMethodEqOracle(machine.inputs(), AutomatonSUL(machine.in_aalpy()), len(model.states))
    assert oracle.find_cex(model) is None
    beginnings = {run[:end] for run in oracle.cache for end in range(len(run))}
    return [list(run) for run in sorted(oracle.cache - beginnings)]


def transfer_faults_found(machine: Machine, runs: list[Run]) -> float:
    """Each fault sends one transition to another state."""
    faults = [(key, state) for key in machine.target for state in machine.states() if state != machine.target[key]]
    faults = random.Random(0).sample(faults, min(len(faults), SAMPLED))
    outputs = lambda run, target: [machine.output[key] for key in machine.walk(run, target)]
    right = [(run, set(machine.walk(run)), outputs(run, None)) for run in runs]
    shows = lambda key, target: any(key in taken and outputs(run, target) != own for run, taken, own in right)
    return mean(shows(key, {**machine.target, key: state}) for key, state in faults)


def order_faults_found(machine: Machine, runs: list[Run], pairs: int) -> float:
    """Each fault spoils one transition's output once another has been taken. `pairs` of them can show."""
    found: set[tuple[Key, Key]] = set()
    for run in runs:
        before: set[Key] = set()
        for key in machine.walk(run):
            found.update((first, key) for first in before)
            before.add(key)
    return len(found) / pairs


def main() -> None:
    figures: dict[str, list[list[float]]] = {}
    for path in sys.argv[2:]:
        if machine := load(path):
            pairs = kesu("suite", path, "--labels", "transitions", "-k", "2", "--improve", "0", "--json")["feasible"][1]
            suites = {row: planned(path, *how) for row, how in ROWS.items()} | {"the Wp-method": wp_method(machine)}
            for row, runs in suites.items():
                rng = random.Random(0)
                chance = [rng.choices(machine.inputs(), k=len(run)) for run in runs]
                transfer = [transfer_faults_found(machine, some) for some in (runs, chance)]
                order = [order_faults_found(machine, some, pairs) for some in (runs, chance)]
                figures.setdefault(row, []).append([sum(map(len, runs)) + len(runs), *transfer, *order])
    print("| the runs hold | machines | cost | transfer faults found | order faults found |\n|" + " --- |" * 5)
    for row, each in figures.items():
        cost, *shares = map(mean, zip(*each))
        print(f"| {row} | {len(each)} | {cost:.0f} |", "{:.0%} ({:.0%}) | {:.0%} ({:.0%}) |".format(*shares))


if __name__ == "__main__":
    main()
