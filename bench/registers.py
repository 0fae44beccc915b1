"""Tabulates the registers and spills of each kernel, from what nvcc or a HIP compiler has printed.

With --check, it fails if any kernel spills.
"""
import argparse
import re
import subprocess
import sys
from pathlib import Path

KERNEL = re.compile(r"(?:Compiling entry function '|Function Name: )(\w+)")
# The first of each pair is nvcc's wording. AMD's scalar registers spill only into vector ones.
FIGURES = (r"Used (\d+) registers| [VA]GPRs: (\d+)",
           r"(\d+) bytes spill stores|VGPRs Spill: (\d+)",
           r"(\d+) bytes stack frame|ScratchSize \[bytes/lane\]: (\d+)")


def short_name(symbol: str) -> str:
    full = subprocess.run(["c++filt", symbol], capture_output=True, text=True, check=True).stdout
    found = re.search(r"detail::(?!each_index|Fold|OneLane|AsLargest)(\w+)", full)
    name = found[1] if found else symbol
    if name in ("SolveFaces", "AssembleEdges", "CarryScalar"):
        name += ", vl2" if "Constant" in full else ""
        name += ", hancock" if re.search("HalfStepArrays|Predictor", full) else ""
    return name


def figures_by_kernel(log: str) -> dict[str, list[int]]:
    """Kernels that share a name get the largest of each figure."""
    kernels: dict[str, list[int]] = {}
    pieces = KERNEL.split(log)
    for symbol, report in zip(pieces[1::2], pieces[2::2]):
        figures = [sum(int(nvcc or hip) for nvcc, hip in re.findall(pattern, report))
                   for pattern in FIGURES]
        name = short_name(symbol)
        kernels[name] = [max(pair) for pair in zip(figures, kernels.get(name, figures))]
    return kernels


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("log", type=Path)
    parser.add_argument("--check", action="store_true")
    arguments = parser.parse_args()
    kernels = figures_by_kernel(arguments.log.read_text())
    if kernels.get("SolveFaces", [0])[0] == 0:
        sys.exit(f"{arguments.log} does not report the registers of the kernels")
    print(f"{'kernel':24} registers spills stack bytes")
    for name, (registers, spills, stack) in sorted(kernels.items()):
        print(f"{name:24} {registers:9} {spills:6} {stack:11}")
    spilling = [name for name, figures in kernels.items() if figures[1] > 0]
    if arguments.check and spilling:
        sys.exit(f"These kernels spill: {'; '.join(spilling)}")


if __name__ == "__main__":
    main()
