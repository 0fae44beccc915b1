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

Run = tuple[float, float]  # its error, and the seconds of its steps


def shell(command: str) -> tuple[str, float]:
    """What a command prints, and the seconds that it takes."""
    start = time.perf_counter()
    done = subprocess.run(command, shell=True, capture_output=True, text=True)
    if done.returncode != 0:
        raise SystemExit(f"'{command}' failed:\n{done.stdout[-500:]}{done.stderr[-500:]}")
    return done.stdout, time.perf_counter() - start


def ours(command: str) -> dict[str, Any]:
    return dict(json.loads(shell(f"{command} --quiet --no-output --summary /dev/stdout")[0]))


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


def spread_of(ratios: list[float]) -> str:
    return f"{statistics.median(ratios):.2f} ({min(ratios):.2f} to {max(ratios):.2f})"


def speed(options: argparse.Namespace) -> None:
    ratios: dict[str, list[float]] = {command: [] for command in options.ours}
    for _ in range(options.rounds):
        summaries = [ours(command) for command in options.ours]
        theirs = peer_speed(options, math.prod(summaries[0]["settings"]["cells"]))
        speeds = [summary["zone_cycles_per_second"] for summary in summaries]
        print(f"peer {theirs / 1e6:.2f} Mzc/s, ours", *(f"{each / 1e6:.2f}" for each in speeds))
        for command, each in zip(options.ours, speeds):
            ratios[command].append(each / theirs)
    for command, each in ratios.items():
        print(f"{spread_of(each)} times: {command}")


def seconds_to_reach(error: float, runs: list[Run]) -> float:
    """By the power law through the two runs that lie on either side of `error`."""
    for (coarse, quick), (fine, slow) in zip(runs, runs[1:]):
        if fine <= error <= coarse:
            power = math.log(slow / quick) / math.log(fine / coarse)
            return float(slow * (error / fine) ** power)
    raise SystemExit(f"no two of our runs lie on either side of {error:.3g}: give more --sizes")


def sized(command: str, size: int) -> str:
    return command.replace("{2n}", str(2 * size)).replace("{n}", str(size))


def our_runs(command: str, sizes: list[int], error: float) -> list[Run]:
    """On finer and finer grids, until one is within `error`."""
    runs: list[Run] = []
    for size in sorted(sizes):
        summary = ours(sized(command, size))
        cell_steps = summary["steps"] * math.prod(summary["settings"]["cells"])
        runs.append((summary["l1_error"], cell_steps / summary["zone_cycles_per_second"]))
        if runs[-1][0] <= error:
            break
    return runs


def peer_run(options: argparse.Namespace, size: int) -> Run:
    output = shell(sized(options.peer, size))[0]
    return number_in(output, options.figure), number_in(output, options.seconds)


def plot(curves: dict[str, list[Run]], path: str) -> None:
    from matplotlib.figure import Figure
    from matplotlib.ticker import LogLocator, NullFormatter
    figure = Figure(figsize=(6, 4), layout="constrained")
    axes = figure.add_subplot(xlabel="seconds on one core", ylabel="L1 error")
    for label, runs in curves.items():
        axes.loglog([run[1] for run in runs], [run[0] for run in runs], "o-", label=label)
    axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.yaxis.set_major_formatter("{x:.0e}")
    axes.yaxis.set_minor_formatter(NullFormatter())
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(path, dpi=110)


def accuracy(options: argparse.Namespace) -> None:
    if not options.figure or not options.seconds:
        raise SystemExit("give --figure and --seconds, which find the peer's error and its time")
    labels = options.labels or [*options.ours, "peer"]
    if len(labels) != len(options.ours) + 1:
        raise SystemExit("give one label for each of our commands, and then one for the peer")
    rounds = []
    for _ in range(options.rounds):
        theirs = [peer_run(options, n) for n in sorted(options.peer_sizes)]
        rounds.append([*(our_runs(command, options.sizes, theirs[-1][0])
                         for command in options.ours), theirs])
    medians = {label: [(runs[0][0], statistics.median(run[1] for run in runs))
                       for runs in zip(*curves)] for label, curves in zip(labels, zip(*rounds))}
    for label, runs in medians.items():
        print(f"{label}:", "; ".join("{:.3g} in {:.2f} s".format(*run) for run in runs))
    if options.plot:
        plot(medians, options.plot)
    error = rounds[0][-1][-1][0]
    for n, label in enumerate(labels[:-1]):
        ratios = [each[-1][-1][1] / seconds_to_reach(error, each[n]) for each in rounds]
        print(f"{spread_of(ratios)} times sooner to an error of {error:.3g}: {label}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("measure", choices=("speed", "accuracy"),
                        help="cell-steps per second, or the time to reach the peer's l1 error")
    parser.add_argument("--ours", action="append", required=True, help="may be given many times")
    parser.add_argument("--peer", required=True)
    parser.add_argument("--figure", help="a regular expression whose group is the peer's speed in "
                        "cell-steps per second, or its error")
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--seconds", help="for accuracy: likewise, the time of the peer's steps")
    parser.add_argument("--sizes", type=int, nargs="+", default=[16, 32],
                        help="for accuracy: the values of {n} and {2n} in our commands")
    parser.add_argument("--peer-sizes", type=int, nargs="+", default=[16],
                        help="the same for the peer; its finest run sets the error to reach")
    parser.add_argument("--plot", help="for accuracy: a picture of the errors against the times")
    parser.add_argument("--labels", nargs="+", help="names for our commands, and then the peer")
    options = parser.parse_args()
    (speed if options.measure == "speed" else accuracy)(options)


if __name__ == "__main__":
    main()
