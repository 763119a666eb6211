#!/usr/bin/env python3
"""Baseline: the cheapest runs that take every transition, by OR-Tools' minimum-cost flow.

Usage: postman.py INSTANCE.json   (an `nfa` instance with one initial state, no empty move, and every state
useful and final; needs `pip install ortools`). Prints {"cost": ..., "runs": ..., "seconds": ...}, where a reset
costs 1 and the seconds leave out start-up.
"""
import json
import sys
import time

from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

Move = tuple[int, list[str] | None]  # the target, and the transition or None for a reset


def balanced(start: int, moves: list[list[Move]]) -> None:
    """Adds the cheapest further moves that make every state as often left as entered."""
    flow, spare = SimpleMinCostFlow(), []
    excess, room = [-len(own) for own in moves], sum(map(len, moves))
    for source, own in enumerate(moves):
        for target, _ in own:
            excess[target] += 1
        for target, step in {start: None, **{to: step for to, step in own if to != start}}.items():
            flow.add_arc_with_capacity_and_unit_cost(source, target, room, 1)
            spare.append((source, (target, step)))
    for state, amount in enumerate(excess):
        flow.set_node_supply(state, amount)
    assert flow.solve() == flow.OPTIMAL
    for arc, (source, move) in enumerate(spare):
        moves[source] += [move] * flow.flow(arc)


def runs(start: int, moves: list[list[Move]]) -> list[list[list[str]]]:
    """An Euler tour, cut at its resets."""
    trail: list[Move] = [(start, None)]
    found: list[list[list[str]]] = [[]]
    while trail:
        if moves[trail[-1][0]]:
            trail.append(moves[trail[-1][0]].pop())
        elif step := trail.pop()[1]:
            found[-1].append(step)
        else:
            found.append([])
    # The tour is closed, so its last stretch goes on into its first.
    found[-2] += found[0] if len(found) > 2 else []
    return [run[::-1] for run in found[len(found) > 2 :] if run]


def main() -> None:
    began = time.perf_counter()
    with open(sys.argv[1]) as file:
        nfa = json.load(file)["nfa"]
    number = {name: place for place, name in enumerate(nfa["final"])}
    moves: list[list[Move]] = [[] for _ in number]
    for step in nfa["transitions"]:
        moves[number[step[0]]].append((number[step[2]], step))
    start = number[nfa["initial"][0]]
    balanced(start, moves)
    suite = runs(start, moves)
    text = json.dumps([{"steps": run} for run in suite])
    cost = sum(map(len, suite)) + len(suite)
    print(f'{{"cost": {cost}, "runs": {text}, "seconds": {time.perf_counter() - began:.4f}}}')


if __name__ == "__main__":
    main()
