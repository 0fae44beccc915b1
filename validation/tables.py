"""Our figures beside the published ones, as Markdown."""
from plan import BLAST_REFERENCE, EMFS
from runs import Run

# Each table's title, its series, and for each of those a row of each (figure, format, label).
# In a label, {} is that of the series.
ENERGY_LEFT = ("magnetic_energy_ratio", ".4f", "{}")
COMPARISONS = (
    ("Orszag-Tang: μp", ("vortex-128", "vortex-256", "vortex-128-mp5", "vortex-256-mp5"),
     [("mu_p", ".2f", "{}")]),
    ("Field loop: energy left", ("loop", "loop-mp5"), [ENERGY_LEFT]),
    ("3D loop", ("loop-3d", "loop-3d-mp5"), [("magnetic_energy_ratio", ".4f", "{}: energy left"),
                                             ("axial_field_error", ".1e", "{}: axial field")]),
    ("Current sheet: energy left", ("sheet-roe", "sheet-hlld"), [ENERGY_LEFT]),
    ("Kelvin-Helmholtz: growth rate", ("shear-layer", "shear-layer-256"),
     [("growth_rate", ".3f", "{}")]),
    ("Shearing box", ("box",), [("maxwell_stress", ".3f", "Maxwell stress"),
                                ("maxwell_stress_over_pressure", ".4f", "The same over ρ cs²"),
                                ("reynolds_stress", ".3f", "Reynolds stress")]),
)
PUBLISHED = ("mu_p", "magnetic_energy_ratio", "growth_rate", "maxwell_stress")


def markdown(header: list[str], rows: list[list[str]]) -> str:
    lines = (header, ["---"] * len(header), *rows)
    return "".join("| " + " | ".join(line) + " |\n" for line in lines) + "\n"


def entry(run: Run, figure: str, style: str) -> str:
    published = dict(zip(EMFS, run.series.published)).get(run.emf) if figure in PUBLISHED else None
    beside = "" if published is None else f" ({published:{'.4f' if style == '.4f' else '.2f'}})"
    return f"{run.summary()[figure]:{style}}{beside}"


def comparison(title: str, figures: list[tuple[str, str, str]], groups: list[list[Run]]) -> str:
    emfs = [emf for emf in EMFS if any(run.emf == emf for runs in groups for run in runs)]
    rows = []
    for runs in groups:
        for figure, style, label in figures:
            entries = {run.emf: entry(run, figure, style) for run in runs}
            rows.append([label.format(runs[0].series.label),
                         *(entries.get(emf, "") for emf in emfs)])
    return markdown([title, *(EMFS[emf] for emf in emfs)], rows)


def blast_row(run: Run) -> list[str]:
    summary = run.summary()
    compared = run.series.name == "blast-roe"
    reference = BLAST_REFERENCE.get(run.emf) if compared else None
    columns = (("min_density", ".3f"), ("max_density", ".3f"), ("min_pressure", ".3f"),
               ("max_pressure", ".1f"), ("energy_change", ".1e"))
    return [f"{run.series.label}, {EMFS[run.emf]}",
            *(f"{summary[name]:{style}}" + (f" ({reference[n]:{style}})" if reference else "")
              for n, (name, style) in enumerate(columns)),
            str(summary["repairs"]), f"{summary['max_div_b']:.0e}"]


def all_tables(done: dict[str, list[Run]]) -> str:
    text = ""
    for title, names, figures in COMPARISONS:
        if groups := [done[name] for name in names if name in done]:
            text += comparison(title, figures, groups)
    blasts = [run for name, runs in done.items() if name.startswith("blast") for run in runs]
    if blasts:
        text += markdown(["Blast", "ρ min", "ρ max", "p min", "p max", "energy change", "repairs",
                          "div B"], [blast_row(run) for run in blasts])
    return text
