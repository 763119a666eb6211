#!/usr/bin/env python3
"""Inputs that can be made in any size, each with the kesu commands to time on it.

shapes.py              prints each shape's name, usual size and commands, as a line of JSON
shapes.py SHAPE SIZE   writes a shape's files into the current folder

A shape's commands run in order, since some read what an earlier one has written.
"""
import json
import random
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Callable, Iterable

Files = dict[str, str]
Transition = tuple[int, str | None, int]


@dataclass
class Shape:
    size: int
    commands: list[str]
    make: Callable[[int], Files]


SHAPES: dict[str, Shape] = {}

PROVING = ["solve a.json", "verify a.json --cross-check 0 --cert c.json", "check a.json c.json"]
AUTOMATON = PROVING + [
    "verify a.json --forall --cross-check 0",
    "why a.json",
    "shortest a.json -k 1 --improve 0",
    "arches - --in a.json -k 1 < word.json",
    "encode a.json -k 1",
    "convert a.json",
    "draw a.json",
    "draw a.json --traces traces.jsonl",
    "coverage a.json traces.jsonl -k 1",
    "suite a.json -k 1 --improve 0 --refuses never --script s.jsonl -o runs.jsonl --cert s.cert.json",
    "check a.json s.cert.json",
    "coverage a.json s.jsonl -k 1",
    "coverage a.json runs.jsonl -k 1",
    "suite a.json -k 1 --improve 0 --given traces.jsonl",
    "suite a.json -k 1 --improve 0 --keep s.jsonl",
]
FORMULA = ["verify f.cnf --cross-check 0 --cert c.json", "check f.cnf c.json", "reduce f.cnf --to nfa", "encode f.cnf"]


def shape(size: int, commands: list[str]) -> Callable[[Callable[[int], Files]], None]:
    def register(make: Callable[[int], Files]) -> None:
        SHAPES[make.__name__] = Shape(size, commands, make)

    return register


def lines(rows: Iterable[str]) -> str:
    return "".join(f"{row}\n" for row in rows)


def with_words(instance: dict, words: list[list[str]]) -> Files:
    """`words` are accepted. They are the traces, and the first is also the word for `arches`."""
    return {"a.json": json.dumps(instance), "word.json": json.dumps(words[0]), "traces.jsonl": lines(map(json.dumps, words))}


def automaton(transitions: list[Transition], final: Iterable[int], words: list[list[str]], initial: Iterable[int] = (0,)) -> Files:
    return with_words({"nfa": {"initial": list(initial), "final": list(final), "transitions": transitions}}, words)


def few_letters(count: int) -> list[str]:
    return random.Random(count).choices("wxyz", k=count)


def many_letters(count: int) -> list[str]:
    return [f"e{place}" for place in range(count)]


def path(word: list[str]) -> list[Transition]:
    return [(place, letter, place + 1) for place, letter in enumerate(word)]


@shape(5000, AUTOMATON)
def chain(size: int) -> Files:
    word = few_letters(size)
    return automaton(path(word), [size], [word])


@shape(5000, AUTOMATON)
def chain_of_many_letters(size: int) -> Files:
    word = many_letters(size)
    return automaton(path(word), [size], [word])


@shape(5000, AUTOMATON)
def fan(size: int) -> Files:
    """Many ways of two steps, which few letters cannot tell apart."""
    first, second = few_letters(size), few_letters(size + 1)
    ways = [step for way in range(size) for step in ((0, first[way], way + 2), (way + 2, second[way], 1))]
    return automaton(ways, [1], [[first[way], second[way]] for way in range(8)])


@shape(5000, AUTOMATON)
def fan_of_many_letters(size: int) -> Files:
    letters = many_letters(size)
    return automaton([(0, letter, way + 1) for way, letter in enumerate(letters)], range(1, size + 1), [[it] for it in letters])


@shape(5000, AUTOMATON)
def parallel_edges(size: int) -> Files:
    letters = many_letters(size)
    return automaton([(0, letter, 1) for letter in letters], [1], [[letter] for letter in letters])


@shape(5000, AUTOMATON)
def hub(size: int) -> Files:
    """One state from which many short circles lead out and back."""
    letters = many_letters(size)
    circles = [step for way, letter in enumerate(letters) for step in ((0, letter, way + 1), (way + 1, "back", 0))]
    return automaton(circles, [0], [[step[1] for step in circles]])


@shape(5000, AUTOMATON)
def one_component(size: int) -> Files:
    rng, word = random.Random(1), few_letters(size)
    ring = [(state, letter, (state + 1) % size) for state, letter in enumerate(word)]
    return automaton(ring + [(state, "jump", rng.randrange(size)) for state in range(size)], [0], [word])


@shape(5000, AUTOMATON)
def many_components(size: int) -> Files:
    word = few_letters(size)
    return automaton(path(word) + [(state, "stay", state) for state in range(size)], [size], [["stay", *word]])


@shape(5000, AUTOMATON)
def empty_moves(size: int) -> Files:
    """Each letter is followed by a diamond of empty moves."""
    word = few_letters(size)
    diamonds = [(4 * place + a, None, 4 * place + b) for place in range(size) for a, b in ((1, 2), (1, 3), (2, 4), (3, 4))]
    return automaton([(4 * place, letter, 4 * place + 1) for place, letter in enumerate(word)] + diamonds, [4 * size], [word])


@shape(5000, AUTOMATON)
def fan_of_empty_moves(size: int) -> Files:
    letters = many_letters(size)
    circles = [step for way, letter in enumerate(letters) for step in ((0, None, way + 1), (way + 1, letter, 0))]
    return automaton(circles, [0], [letters])


@shape(5000, AUTOMATON)
def chain_of_optional_letters(size: int) -> Files:
    letters = many_letters(size)
    return with_words({"regex": "".join(f"<{letter}>?" for letter in letters)}, [letters])


@shape(2000, [f"suite a.json -k 1 --labels {labels} --improve 0" for labels in ("states", "transitions")])
def random_machine(size: int) -> Files:
    rng = random.Random(1)
    jumps = [(state, letter, rng.randrange(size)) for state in range(size) for letter in "xyz"]
    return automaton([(state, "w", (state + 1) % size) for state in range(size)] + jumps, range(size), [[]])


@shape(300, ["suite a.json -k 1 --improve 0", "verify a.json --cross-check 0"])
def fan_with_each_letter_twice(size: int) -> Files:
    ways = [step for way, letter in enumerate(many_letters(size)) for step in ((0, letter, way + 2), (way + 2, letter, 1))]
    return automaton(ways, [1], [[]])


@shape(300, ["coverage a.json traces.jsonl -k 1 --allow-rejected 1000000"])
def rejected_traces(size: int) -> Files:
    """Each rejection lists all the letters that were allowed."""
    return automaton([(0, letter, 1) for letter in many_letters(size)], [1], [["other"]] * size)


@shape(5000, AUTOMATON)
def many_starts(size: int) -> Files:
    letters = many_letters(size)
    return automaton([(way + 1, letter, 0) for way, letter in enumerate(letters)], [0], [[it] for it in letters], range(1, size + 1))


@shape(5000, AUTOMATON)
def long_alternation(size: int) -> Files:
    letters = many_letters(size)
    return with_words({"regex": "(" + "|".join(f"<{letter}>" for letter in letters) + ")*"}, [letters])


@shape(1000, PROVING + ["verify a.json --forall --cross-check 0", "arches - --in a.json -k 1 < word.json", "convert a.json"])
def optional_letters(size: int) -> Files:
    return with_words({"regex": f"(x?y?z?){{{size}}}"}, [list("xzy" * (size // 3))])


@shape(300, ["convert a.json", "verify a.json -k 0 --cross-check 0"])
def look_aheads(size: int) -> Files:
    return {"a.json": json.dumps({"syntax": "bytes", "regex": "|".join(rf"key{way}(?![0-4])\d" for way in range(size))})}


@shape(1000, ["convert a.json"])
def word_boundaries(size: int) -> Files:
    return {"a.json": json.dumps({"syntax": "bytes", "regex": "|".join(rf"\bkey{way}\b.?" for way in range(size))})}


def formula(variables: int, clauses: list[list[int]]) -> str:
    return lines([f"p cnf {variables} {len(clauses)}", *(" ".join(map(str, [*clause, 0])) for clause in clauses)])


def implications(variables: int) -> list[list[int]]:
    return [[1]] + [[-variable, variable + 1] for variable in range(1, variables)]


@shape(500, FORMULA + ["why f.cnf", "decode f.cnf --proof f.drat"])
def refuted_chain(size: int) -> Files:
    return {"f.cnf": formula(size, implications(size) + [[-size]]), "f.drat": "0\n"}


@shape(5000, FORMULA + ["decode f.cnf --model f.out", "shortest f.cnf -k 1 --improve 0"])
def satisfied_chain(size: int) -> Files:
    return {"f.cnf": formula(size, implications(size)), "f.out": " ".join(map(str, [*range(1, size + 1), 0]))}


@shape(500, ["why a.json -k 1"])
def one_letter_too_many(size: int) -> Files:
    """Each step reads one of two letters, so a word lacks one, and all letters together are the only core."""
    steps = [(place, f"e{place + choice}", place + 1) for place in range(size) for choice in (0, 1)]
    return automaton(steps, [size], [[]])


def diagram(rows: Iterable[str]) -> Files:
    return {"m.mmd": lines(["stateDiagram-v2", "[*] --> s0", *rows])}


MACHINE = ["convert m.mmd", "suite m.mmd -k 1 --improve 0 --refuses never --script s.jsonl", "coverage m.mmd s.jsonl -k 1"]


@shape(1000, ["convert m.mmd", "suite m.mmd -k 1 --improve 0"])
def open_guards(size: int) -> Files:
    """kesu cannot know these guards, so each edge may be taken. Scripts are left out, as each would list them all."""
    edges = (f"s0 --> s{way + 1} : go [ready{way}()]" for way in range(size))
    return diagram(["%% kesu: --var n=0:0..1", *edges, "s0 --> other : go [else] / n = 1"])


@shape(1000, MACHINE)
def known_guards(size: int) -> Files:
    edges = (f"s0 --> s{way + 1} : go{way} [n == 0] / n = 1" for way in range(size))
    return diagram(["%% kesu: --var n=0:0..1", *edges])


@shape(5000, MACHINE)
def counter(size: int) -> Files:
    return diagram([f"%% kesu: --var n=0:0..{size}", f"s0 --> s0 : up [n < {size}] / n++", f"s0 --> s1 : stop [n == {size}]"])


@shape(1000, MACHINE)
def composite_states(size: int) -> Files:
    return diagram(f"state s{place} {{\n[*] --> in{place}\n}}\ns{place} --> s{place + 1} : e{place}" for place in range(size))


@shape(300, ["convert m.puml --labels events"])
def forks(size: int) -> Files:
    def fork(place: int) -> str:
        ways = "".join(f"F{place} --> {way}{place}\n{way}{place} --> J{place} : {way}\n" for way in "ab")
        return f"state F{place} <<fork>>\nstate J{place} <<join>>\nS{place} --> F{place} : go\n{ways}J{place} --> S{place + 1}"

    return {"m.puml": lines(["@startuml", "[*] --> S0", *map(fork, range(size)), "@enduml"])}


@shape(1000, ["convert m.scxml"])
def scxml_ring(size: int) -> Files:
    states = (f'<state id="s{it}"><transition event="e{it}" target="s{(it + 1) % size}"/></state>' for it in range(size))
    return {"m.scxml": lines(['<scxml xmlns="http://www.w3.org/2005/07/scxml" version="1.0">', *states, "</scxml>"])}


@shape(300, ["convert m.json --labels events"])
def models_that_share_a_state(size: int) -> Files:
    def model(number: int) -> dict:
        edge = {"id": "e", "name": f"e{number}", "sourceVertexId": "v", "targetVertexId": "v"}
        return {"name": f"M{number}", "startElementId": "v", "vertices": [{"id": "v", "name": "home", "sharedState": "HOME"}], "edges": [edge]}

    return {"m.json": json.dumps({"models": list(map(model, range(size)))})}


FOLDER = ["solve all", "verify all --cross-check 0 --cert-dir certs --junit junit.xml", "check all certs"]


@shape(200, FOLDER)
def many_files(size: int) -> Files:
    return {f"all/{number}.json": json.dumps({"regex": f"<a{number}>b*"}) for number in range(size)}


@shape(200, FOLDER)
def many_copies(size: int) -> Files:
    return {f"all/{number}.json": json.dumps({"regex": "ab"}) for number in range(size)}


@shape(200, FOLDER)
def many_questions(size: int) -> Files:
    return {f"all/{k}.json": json.dumps({"regex": "x*yx*", "k": k, "question": ("exists", "forall")[k % 2]}) for k in range(size)}


def log(rows: list[tuple[int, int]]) -> Files:
    """Each row is a case and a time."""
    events = (f"{case},{'wxyz'[time * case % 4]},{1_700_000_000 + time}" for case, time in rows)
    return {"a.json": json.dumps({"regex": "(w|x|y|z)*"}), "log.csv": lines(["case,event,timestamp", *events])}


LOG = ["coverage a.json log.csv -k 2"]


@shape(300_000, LOG)
def long_cases(size: int) -> Files:
    return log([(row % 100, row // 100) for row in range(size)])


@shape(300_000, LOG)
def short_cases(size: int) -> Files:
    return log([(row // 5, row % 5) for row in range(size)])


@shape(300_000, LOG)
def shuffled_cases(size: int) -> Files:
    return log(random.Random(1).sample([(row // 5, row % 5) for row in range(size)], size))


if __name__ == "__main__":
    if len(sys.argv) == 1:
        for name, listed in SHAPES.items():
            print(json.dumps({"name": name, "size": listed.size, "commands": listed.commands}))
    else:
        for name, text in SHAPES[sys.argv[1]].make(int(sys.argv[2])).items():
            Path(name).parent.mkdir(exist_ok=True)
            Path(name).write_text(text)
