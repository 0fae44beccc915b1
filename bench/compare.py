#!/usr/bin/env python3
"""Alternates uct-run with a peer that is already built, and prints the ratios.

Commands go through the shell. Ours is a whole uct-run command line, without output options.
"""
import argparse
import json
import math
import re
import statistics
import subprocess
import time
from typing import Any


def shell(command: str) -> tuple[str, float]:
    """What a command prints, and the seconds that it takes."""
    start = time.perf_counter()
    done = subprocess.run(command, shell=True, capture_output=True, text=True)
    if done.returncode != 0:
        raise SystemExit(f"'{command}' failed:\n{done.stdout[-500:]}{done.stderr[-500:]}")
    return done.stdout, time.perf_counter() - start


def ours(command: str) -> tuple[dict[str, Any], float]:
    output, seconds = shell(f"{command} --quiet --no-output --summary /dev/stdout")
    return json.loads(output), seconds


def number_in(output: str, pattern: str) -> float:
    found = re.findall(pattern, output, re.MULTILINE)
    if not found:
        raise SystemExit(f"the peer printed nothing like '{pattern}':\n{output[-500:]}")
    return float(found[-1])


def peer_speed(options: argparse.Namespace, cells: int) -> float:
    if options.figure:
        return number_in(shell(options.peer)[0], options.figure)
    if "{steps}" not in options.peer:
        raise SystemExit("give --figure, or put {steps} in the peer's command")
    # The difference of a long and a short run leaves out its set-up.
    short, long = (shell(options.peer.replace("{steps}", str(n)))[1] for n in (1, 3))
    return 2 * cells / (long - short)


def speed(options: argparse.Namespace) -> None:
    ratios: dict[str, list[float]] = {command: [] for command in options.ours}
    for _ in range(options.rounds):
        summaries = [ours(command)[0] for command in options.ours]
        theirs = peer_speed(options, math.prod(summaries[0]["settings"]["cells"]))
        speeds = [summary["zone_cycles_per_second"] for summary in summaries]
        print(f"peer {theirs / 1e6:.2f} Mzc/s, ours", *(f"{each / 1e6:.2f}" for each in speeds))
        for command, each in zip(options.ours, speeds):
            ratios[command].append(each / theirs)
    for command, each in ratios.items():
        spread = f"{min(each):.2f} to {max(each):.2f}"
        print(f"{statistics.median(each):.2f} times ({spread}): {command}")


def seconds_to_reach(error: float, runs: list[tuple[float, float]]) -> float:
    """Fits a power law to the two (error, seconds) runs that bracket `error`, or the nearest."""
    first_within = next((n for n, run in enumerate(runs) if run[0] <= error), len(runs) - 1)
    (coarse, quick), (fine, slow) = runs[max(first_within - 1, 0):][:2]
    return float(slow * (error / fine) ** (math.log(slow / quick) / math.log(fine / coarse)))


def accuracy(options: argparse.Namespace) -> None:
    if not options.figure or len(set(options.sizes)) < 2:
        raise SystemExit("give --figure, which finds the peer's error, and at least two --sizes")
    runs: dict[str, list[tuple[float, float]]] = {name: [] for name in [*options.ours, "peer"]}
    for size in sorted(options.sizes):
        def sized(command: str) -> str:
            return command.replace("{2n}", str(2 * size)).replace("{n}", str(size))

        for command in options.ours:
            summary, seconds = ours(sized(command))
            runs[command].append((summary["l1_error"], seconds))
        output, seconds = shell(sized(options.peer))
        runs["peer"].append((number_in(output, options.figure), seconds))
        print(f"n = {size}:", "; ".join("{:.3g} in {:.2f} s".format(*r[-1]) for r in runs.values()))
    error, theirs = runs["peer"][-1]
    for command in options.ours:
        ratio = theirs / seconds_to_reach(error, runs[command])
        note = "" if runs[command][-1][0] <= error <= runs[command][0][0] else ", extrapolated"
        print(f"{ratio:.2f} times sooner to an error of {error:.3g}{note}: {command}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("measure", choices=("speed", "accuracy"),
                        help="cell-steps per second, or the time to reach the peer's l1 error")
    parser.add_argument("--ours", action="append", required=True, help="may be given many times")
    parser.add_argument("--peer", required=True)
    parser.add_argument("--figure", help="a regular expression whose group is the peer's speed in "
                        "cell-steps per second, or its error")
    parser.add_argument("--rounds", type=int, default=5, help="for speed")
    parser.add_argument("--sizes", type=int, nargs="+", default=[16, 32],
                        help="for accuracy: the values of {n} and {2n} in the commands")
    options = parser.parse_args()
    (speed if options.measure == "speed" else accuracy)(options)


if __name__ == "__main__":
    main()
