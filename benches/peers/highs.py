#!/usr/bin/env python3
"""Baseline: is there a path through an acyclic automaton that reads every letter? Needs highspy.

Usage: highs.py FILE SECONDS. It prints `answer` (true, false or "timeout") and `solve_s`, the time in the solver alone.
The model has a 0-1 variable for each transition, initial state and final state, and sends one unit of flow.
"""
import json
import sys
import time
from collections import defaultdict

from highspy import Highs, HighsModelStatus, kHighsInf

Row = dict[int, int]  # a coefficient for each variable


def model(nfa: dict[str, list]) -> Highs:
    balances: dict[str, Row] = defaultdict(dict)
    readers: dict[str, Row] = defaultdict(dict)
    for variable, (source, letter, target) in enumerate(nfa["transitions"]):
        balances[source][variable], balances[target][variable] = 1, -1
        if letter is not None:
            readers[letter][variable] = 1
    count = len(nfa["transitions"])
    ends: list[Row] = []
    for key, sign in ("initial", -1), ("final", 1):
        ends.append({})
        for state in nfa[key]:
            balances[state][count], ends[-1][count] = sign, -sign
            count += 1

    highs = Highs()
    highs.silent()
    highs.addBinaries(count)
    rows = [(0, 0, row) for row in balances.values()] + [(1, 1, ends[0]), (-1, -1, ends[1])]
    for least, most, row in rows + [(1, kHighsInf, row) for row in readers.values()]:
        highs.addRow(least, most, len(row), list(row), list(row.values()))
    return highs


def main(path: str, seconds: str) -> None:
    with open(path, encoding="utf-8") as file:
        highs = model(json.load(file)["nfa"])
    highs.setOptionValue("time_limit", float(seconds))
    started = time.perf_counter()
    highs.run()
    spent = time.perf_counter() - started
    answers = {HighsModelStatus.kOptimal: True, HighsModelStatus.kInfeasible: False}
    print(json.dumps({"answer": answers.get(highs.getModelStatus(), "timeout"), "solve_s": spent}))


if __name__ == "__main__":
    main(*sys.argv[1:])
