"""Exports machines with regions and history from sismic and python-statemachine, and replays kesu's suites on them.

Both draw history as a plain state. kesu must warn of that, and once its advice is followed, every step must fit.
The one argument is the kesu command.
"""
import json
import re
import subprocess
import sys
from collections.abc import Callable

from sismic.interpreter import Interpreter
from sismic.io import export_to_plantuml, import_from_yaml
from statemachine import HistoryState, State, StateChart

# Sends an event, or with none only looks, and gives the active states.
Machine = Callable[[str | None], set[str]]

YAML = """
statechart:
  name: player
  preamble: n = 0
  root state:
    name: root
    initial: idle
    states:
    - {name: idle, transitions: [{event: power, target: run}, {event: resume, target: h}]}
    - name: run
      initial: both
      transitions: [{event: power, target: idle}]
      states:
      - {name: h, type: deep history, memory: both}
      - name: both
        parallel states:
        - name: left
          initial: a1
          states:
          - {name: a1, transitions: [{event: a, target: a2, guard: n < 2, action: n += 1}]}
          - {name: a2, transitions: [{event: c, target: a1}]}
        - name: right
          initial: b1
          states: [{name: b1, transitions: [{event: b, target: b2}]}, {name: b2, transitions: [{event: c, target: b1}]}]
"""


class Player(StateChart):
    idle = State(initial=True)

    class run(State.Compound):
        class both(State.Parallel, initial=True):
            class left(State.Compound):
                a1, a2 = State(initial=True), State()
                a = a1.to(a2) | a2.to(a1)

            class right(State.Compound):
                b1, b2 = State(initial=True), State()
                b = b1.to(b2) | b2.to(b1)

        h = HistoryState(type="deep")

    power = idle.to(run) | run.to(idle)
    resume = idle.to(run.h)


def sismic_machine() -> Machine:
    interpreter = Interpreter(import_from_yaml(YAML))

    def send(event: str | None) -> set[str]:
        (interpreter.queue(event) if event else interpreter).execute()
        return set(interpreter.configuration)

    return send


def python_machine() -> Machine:
    player = Player()

    def send(event: str | None) -> set[str]:
        if event:
            player.send(event.lower())
        return {state.id for state in player.configuration}

    return send


def replay(export: str, flags: list[str], start: Callable[[], Machine]) -> int:
    command = [sys.argv[1], "suite", "-", "-k", "2", "--labels", "moves", "--improve", "0", "--script", "-", *flags]
    doubted = subprocess.run(command, input=export, capture_output=True, text=True)
    assert doubted.returncode == 2 and "not as history" in doubted.stderr
    mended = re.sub(r'state "H\*" as h( \{[^}]*\})?', "", export).replace("--> h :", "--> run[H*] :")
    lines = subprocess.run([*command, "--deny-warnings"], input=mended, stdout=subprocess.PIPE, text=True, check=True).stdout
    steps = 0
    for script in map(json.loads, lines.splitlines()):
        send = start()
        for step in [script["start"], *script["steps"]]:
            active = send(step.get("event")) & {"idle", "a1", "a2", "b1", "b2"}
            assert active == set(step["states"]), (step, active)
            steps += 1
    return steps


by_sismic = replay(export_to_plantuml(import_from_yaml(YAML)), ["--var", "n=0"], sismic_machine)
print(json.dumps([by_sismic, replay(f"{Player:mermaid}", [], python_machine)]))
