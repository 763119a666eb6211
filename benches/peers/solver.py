"""A plain solver for `kesu difftest --against`. It reads the file that it is given, or else a case a line."""

import json
import sys
from collections import defaultdict
from typing import Any

State = str
Letter = str | None
Transition = tuple[State, Letter, State]


def reached(starts: list[State], steps: list[tuple[State, State]]) -> set[State]:
    targets = defaultdict(list)
    for source, target in steps:
        targets[source].append(target)
    found, pending = set(starts), list(starts)
    while pending:
        fresh = set(targets[pending.pop()]) - found
        found |= fresh
        pending += fresh
    return found


def largest_index(nfa: dict[str, Any]) -> int | str:
    transitions: list[Transition] = nfa["transitions"]
    useful = reached(nfa["initial"], [(p, q) for p, _, q in transitions])
    useful &= reached(nfa["final"], [(q, p) for p, _, q in transitions])
    if not useful:
        return "empty"
    leaving = defaultdict(list)
    for source, letter, target in transitions:
        if source in useful and target in useful:
            leaving[source].append((letter, target))
    alphabet = {letter for moves in leaving.values() for letter, _ in moves} - {None}
    if not alphabet:
        return "unbounded"
    # The states in which an arch can begin. More arches than states means that a loop holds every letter.
    starts = useful & set(nfa["initial"])
    for arches in range(len(useful) + 1):
        pending: list[tuple[State, frozenset[str]]] = [(state, frozenset()) for state in starts]
        seen, starts = set(pending), set()
        while pending:
            state, held = pending.pop()
            for letter, target in leaving[state]:
                after = (target, held if letter is None else held | {letter})
                if after[1] == alphabet:
                    starts.add(target)
                elif after not in seen:
                    seen.add(after)
                    pending.append(after)
        if not starts:
            return arches
    return "unbounded"


for case in [open(sys.argv[1]).read()] if sys.argv[1:] else sys.stdin:
    print(json.dumps({"max": largest_index(json.loads(case)["nfa"])}), flush=True)
