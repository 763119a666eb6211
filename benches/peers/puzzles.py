#!/usr/bin/env python3
"""Published covers and puzzles as kesu instances with k = 1, on standard output.

puzzles.py orlib FILE BUDGET        do BUDGET columns of an OR-Library set cover hold every row? Costs are ignored.
puzzles.py steiner FILE BUDGET      do BUDGET points meet every triple of a Steiner system?
puzzles.py pentomino ROWS COLUMNS   do the twelve pentominoes fill the rectangle?
puzzles.py sudoku CELLS             81 characters, with . for an empty cell

Each is a row of stages, and a stage is a choice between words.
"""
import json
import sys
from collections import defaultdict
from pathlib import Path

Word = list[str]
Stage = list[Word]
Cell = tuple[int, int]
Shape = frozenset[Cell]


def numbers_in(file: str) -> list[int]:
    return [int(token) for token in Path(file).read_text().split()]


def cover(rows: list[list[int]], budget: int) -> list[Stage]:
    """Each row lists the columns that hold it."""
    held: dict[int, Word] = defaultdict(list)
    for row, columns in enumerate(rows):
        for column in columns:
            held[column].append(f"e{row}")
    return [[held[column] for column in sorted(held)]] * budget


def orlib_rows(file: str) -> list[list[int]]:
    numbers = numbers_in(file)
    place, rows = 2 + numbers[1], []
    while len(rows) < numbers[0]:
        end = place + 1 + numbers[place]
        rows.append(numbers[place + 1:end])
        place = end
    return rows


def steiner_rows(file: str) -> list[list[int]]:
    numbers = numbers_in(file)
    return [numbers[2 + 3 * triple:5 + 3 * triple] for triple in range(numbers[1])]


def at_origin(cells: set[Cell]) -> Shape:
    top, left = min(row for row, _ in cells), min(column for _, column in cells)
    return frozenset((row - top, column - left) for row, column in cells)


def turned(shape: Shape) -> list[list[Cell]]:
    """All its rotations and reflections, in a fixed order."""
    found = set()
    for _ in range(4):
        shape = at_origin({(column, -row) for row, column in shape})
        found |= {shape, at_origin({(column, row) for row, column in shape})}
    return sorted(sorted(cells) for cells in found)


def pentominoes(rows: int, columns: int) -> list[Stage]:
    shapes = {frozenset({(0, 0)})}
    for _ in range(4):
        grown = (set(shape) | {(row + down, column + right)}
                 for shape in shapes for row, column in shape for down, right in ((0, 1), (1, 0), (0, -1), (-1, 0)))
        shapes = {at_origin(cells) for cells in grown} - shapes
    pieces = sorted({tuple(turned(shape)[0]) for shape in shapes})
    return [[[f"c{top + row}_{left + column}" for row, column in cells]
             for cells in turned(frozenset(piece))
             for top in range(rows - max(row for row, _ in cells))
             for left in range(columns - max(column for _, column in cells))]
            for piece in pieces]


def sudoku(cells: str) -> list[Stage]:
    stages = []
    for place, given in enumerate(cells):
        row, column = divmod(place, 9)
        units = [f"row{row}", f"column{column}", f"box{row // 3 * 3 + column // 3}"]
        digits = [given] if given.isdigit() else list("123456789")
        stages.append([[f"{unit}={digit}" for unit in units] for digit in digits])
    return stages


def stages_of(arguments: list[str]) -> list[Stage]:
    match arguments:
        case ["orlib", file, budget]:
            return cover(orlib_rows(file), int(budget))
        case ["steiner", file, budget]:
            return cover(steiner_rows(file), int(budget))
        case ["pentomino", rows, columns]:
            return pentominoes(int(rows), int(columns))
        case ["sudoku", cells]:
            return sudoku(cells)
    sys.exit(__doc__)


def main() -> None:
    stages, transitions = stages_of(sys.argv[1:]), []
    for number, stage in enumerate(stages):
        for choice, word in enumerate(stage):
            state = f"h{number}"
            for place, letter in enumerate(word, 1):
                target = f"h{number + 1}" if place == len(word) else f"{number}.{choice}.{place}"
                transitions.append((state, letter, target))
                state = target
    nfa = {"initial": ["h0"], "final": [f"h{len(stages)}"], "transitions": transitions}
    json.dump({"k": 1, "nfa": nfa}, sys.stdout, separators=(",", ":"))


if __name__ == "__main__":
    main()
