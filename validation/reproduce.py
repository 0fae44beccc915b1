"""Runs the comparisons of Mignone & Del Zanna (2021), draws its figures and prints our values
beside the published ones. Stop it at any time: the next call goes on where it stopped."""
import argparse
import sys
from pathlib import Path

import curved
import order
import refined
import resistivity
from figures import draw_all
from plan import FULL, QUICK
from runs import runs_of
from tables import all_tables


# Our own studies, which the paper lacks. Each runs, draws its figure and returns its table.
STUDIES = {"resistivity": resistivity.report, "curved": curved.report, "order": order.report}
QUICK_STUDIES = ("resistivity", "curved")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--full", action="store_true", help="every run: hours rather than minutes")
    parser.add_argument("--only", nargs="+", choices=[*(series.name for series in FULL), *STUDIES],
                        metavar="SERIES", help="just these, of: %(choices)s")
    parser.add_argument("--driver", type=Path, default=Path("build/bin/uct-run"))
    parser.add_argument("--amrex", type=Path, help="a 2D uct-amrex, for the figure of refinement")
    parser.add_argument("--folder", type=Path, default=Path("out/validation"),
                        help="for the runs, figures and tables [%(default)s]")
    options = parser.parse_args()
    if not options.driver.is_file():
        parser.error(f"there is no uct-run at {options.driver}")

    chosen = FULL if options.full else QUICK
    if options.only:
        chosen = tuple(series for series in FULL if series.name in options.only)
    try:
        failed = [run for series in chosen for run in runs_of(series, options.folder)
                  if not run.complete(options.driver, [])]
        studies = "".join(report(options.driver, options.folder) for name, report in STUDIES.items()
                          if name in (options.only or (STUDIES if options.full else QUICK_STUDIES)))
        if options.amrex:
            studies += refined.report(options.amrex, options.folder)
    except KeyboardInterrupt:
        print("Stopped. The same command goes on from here.", file=sys.stderr)
        return 130

    every = {series.name: runs_of(series, options.folder) for series in FULL}
    done = {name: runs for name, runs in every.items() if all(run.finished() for run in runs)}
    draw_all(done, options.folder)
    tables = all_tables(done) + studies
    (options.folder / "tables.md").write_text(tables, encoding="utf-8")
    print(f"Ours, with the published value in brackets:\n\n{tables}Figures: {options.folder}/*.png")
    for run in failed:
        print(f"failed: {run.folder}", file=sys.stderr)
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
