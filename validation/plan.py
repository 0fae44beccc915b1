"""The runs that make up the paper's comparisons, and the values to hold them against."""
from dataclasses import dataclass

EMFS = {
    "arithmetic": "Arithmetic",
    "ct-contact": "CT-Contact",
    "ct-flux": "CT-Flux",
    "uct-hll": "UCT-HLL",
    "uct-hlld": "UCT-HLLD",
    "uct-gforce": "UCT-GFORCE",
    "uct-hlld-upwind": "UCT-HLLD-upwind",
}
ALL = tuple(EMFS)
RK3_MP5 = "--stepper rk3 --reconstruction mp5"
SINGLE = "--precision single"  # for the long 3D runs


@dataclass(frozen=True)
class Series:
    """One set-up, run with several emfs."""

    name: str
    label: str
    arguments: str
    # Published values of the problem's figure, in the order of EMFS; None where there is none.
    published: tuple[float | None, ...] = ()
    emfs: tuple[str, ...] = ALL

    @property
    def problem(self) -> str:
        return self.arguments.split()[0]


# Orszag-Tang, Kelvin-Helmholtz and the shearing box are held against Mignone & Del Zanna (2021).
# The paper only plots the loop and the sheet, so those values are from PLUTO 4.4 on its set-ups.
QUICK = (
    Series("vortex-128", "RK2 + linear, 128²", "orszag-tang",
           (2.16, 2.49, 1.40, 1.21, 2.54, 1.25)),
    Series("vortex-128-mp5", "RK3 + MP5, 128²", f"orszag-tang {RK3_MP5}",
           (2.52, 3.45, 2.09, 1.30, 3.33, 2.03)),
    Series("loop", "RK2 + linear", "field-loop",
           (0.8883, 0.8335, 0.8344, 0.8162, 0.8201, 0.8225)),
    Series("loop-mp5", "RK3 + MP5", f"field-loop {RK3_MP5}",
           (0.9568, 0.9198, 0.9295, 0.9294, 0.9306, 0.9314)),
    Series("sheet-roe", "Roe", "current-sheet",
           (0.9083, 0.9171, 0.9147, 0.8509, 0.9989, 0.8833)),
)

FULL = QUICK + (
    Series("sheet-hlld", "HLLD", "current-sheet --riemann hlld",
           (0.9091, 0.9991, 0.9191, 0.8509, 0.9989, 0.8834)),
    Series("vortex-256", "RK2 + linear, 256²", "orszag-tang --cells 256,256",
           (2.78, 2.78, 2.27, 1.44, 2.90, 2.13)),
    Series("vortex-256-mp5", "RK3 + MP5, 256²", f"orszag-tang --cells 256,256 {RK3_MP5}",
           (2.89, 4.29, 3.29, 3.75, 4.31, 3.87)),
    Series("shear-layer", "128×256", "kelvin-helmholtz --t-end 35",
           (None, 0.35, 0.35, None, 0.35)),
    Series("shear-layer-256", "256×512", "kelvin-helmholtz --cells 256,512 --t-end 30",
           (None, None, None, None, 0.39), ("uct-hlld",)),
    Series("blast-roe", "Roe, 64³", "blast --cells 64,64,64"),
    Series("blast-hlld", "HLLD, 64³", "blast --cells 64,64,64 --riemann hlld"),
    Series("loop-3d", "RK2 + linear", f"field-loop --cells 64,64,128 {SINGLE}",
           emfs=("uct-hlld", "uct-hlld-upwind")),
    Series("loop-3d-mp5", "RK3 + MP5", f"field-loop --cells 64,64,128 {RK3_MP5} {SINGLE}",
           emfs=("uct-hlld",)),
    Series("blast-192", "Roe, 192³", f"blast --history-every 0.005 {SINGLE}", emfs=("uct-hlld",)),
    Series("box", "72×72×18", f"shearing-box --cells 72,72,18 --t-end 188.5 {SINGLE}",
           (None, 0.20, None, 0.07, 0.21), ("ct-contact", "uct-hll", "uct-hlld")),
)

# PLUTO 4.4 on the blast at 64³ with Roe: least and greatest density, then pressure, and the
# change in total energy.
BLAST_REFERENCE = {
    "ct-contact": (0.182, 3.206, 0.091, 196.1, -1.8e-4),
    "uct-hll": (0.174, 3.167, 0.092, 188.4, -6.0e-4),
    "uct-hlld": (0.181, 3.208, 0.093, 193.3, -2.0e-4),
}
