#!/usr/bin/env python3
"""Classical hard problems as kesu instances with k = 1, on standard output. Needs networkx.

problems.py hamilton GRAPH                  is there a path through every vertex?
problems.py dominate GRAPH BUDGET           do BUDGET vertices and their neighbours make up the graph?
problems.py cover N,SETS,SIZE,SEED BUDGET   do BUDGET of some random sets hold all N elements?
problems.py exact N,SETS,SEED               the same for N/3 triples, where one such cover is planted

GRAPH is a name that `graph` knows, then any numbers: karate, grid,7,7 or cubic,50,0.
"""
import json
import random
import sys
from collections.abc import Callable
from itertools import combinations, product

import networkx as nx

Transition = tuple[str, str, str]
Automaton = dict[str, list[str] | list[Transition]]


def chessboard(rows: int, columns: int, attacks: Callable[[int, int], bool]) -> nx.Graph:
    squares = product(range(rows), range(columns))
    moves = [(a, b) for a, b in combinations(squares, 2) if attacks(abs(a[0] - b[0]), abs(a[1] - b[1]))]
    return nx.Graph(moves)


def graph(description: str) -> nx.Graph:
    name, *texts = description.split(",")
    match name, [int(text) for text in texts]:
        case "karate", []:
            found = nx.karate_club_graph()
        case "davis", []:
            found = nx.davis_southern_women_graph()
        case "lesmis", []:
            found = nx.les_miserables_graph()
        case "tutte", []:
            found = nx.tutte_graph()
        case "hoffman", []:
            found = nx.hoffman_singleton_graph()
        case "cube", [dimension]:
            found = nx.hypercube_graph(dimension)
        case "grid", [rows, columns]:
            found = nx.grid_2d_graph(rows, columns)
        case "mutilated", [side]:
            found = nx.grid_2d_graph(side, side)
            found.remove_nodes_from([(0, 0), (side - 1, side - 1)])
        case "bipartite", [left, right]:
            found = nx.complete_bipartite_graph(left, right)
        case "knight", [rows, columns]:
            found = chessboard(rows, columns, lambda down, across: {down, across} == {1, 2})
        case "queen", [side]:
            found = chessboard(side, side, lambda down, across: 0 in (down, across, down - across))
        case "cubic", [size, seed]:
            found = nx.random_regular_graph(3, size, seed)
        case "hubs", [size, seed]:
            found = nx.barabasi_albert_graph(size, 2, seed)
        case _:
            sys.exit(f"unknown graph {description}")
    return nx.convert_node_labels_to_integers(nx.Graph(found))


def walks(of: nx.Graph) -> Automaton:
    """The walks with as many vertices as the graph has. A state is a place in the walk and a vertex."""
    last = len(of) - 1
    transitions = [("s", f"v{vertex}", f"0.{vertex}") for vertex in of]
    for place, (source, target) in product(range(last), of.to_directed().edges):
        transitions.append((f"{place}.{source}", f"v{target}", f"{place + 1}.{target}"))
    return {"initial": ["s"], "final": [f"{last}.{vertex}" for vertex in of], "transitions": transitions}


def picks(sets: list[list[int]], budget: int) -> Automaton:
    """`budget` choices in a row, each of which spells out one of the sets."""
    transitions = []
    for pick in range(budget):
        for number, elements in enumerate(sets):
            state = f"h{pick}"
            for place, element in enumerate(elements):
                target = f"h{pick + 1}" if place + 1 == len(elements) else f"{pick}.{number}.{place}"
                transitions.append((state, f"e{element}", target))
                state = target
    return {"initial": ["h0"], "final": [f"h{budget}"], "transitions": transitions}


def random_sets(elements: int, count: int, size: int, seed: int, plants: bool) -> list[list[int]]:
    rng = random.Random(seed)
    shuffled = rng.sample(range(elements), elements)
    sets = [shuffled[start:start + size] for start in range(0, elements, size)] if plants else []
    while len(sets) < count:
        sets.append(rng.sample(range(elements), size))
    return rng.sample(sets, count)


def automaton(arguments: list[str]) -> Automaton:
    match arguments:
        case ["hamilton", description]:
            return walks(graph(description))
        case ["dominate", description, budget]:
            of = graph(description)
            return picks([[vertex, *of[vertex]] for vertex in of], int(budget))
        case ["cover", numbers, budget]:
            return picks(random_sets(*map(int, numbers.split(",")), plants=False), int(budget))
        case ["exact", numbers]:
            elements, count, seed = map(int, numbers.split(","))
            return picks(random_sets(elements, count, 3, seed, plants=True), elements // 3)
    sys.exit(__doc__)


if __name__ == "__main__":
    json.dump({"k": 1, "nfa": automaton(sys.argv[1:])}, sys.stdout, separators=(",", ":"))
