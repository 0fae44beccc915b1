import shutil
from pathlib import Path

import numpy as np
import pytest

CASES = sorted((Path(__file__).parent / "data").glob("*.case"))
CASE = "2d_plm-mc_hlld_uct-hlld.case"


def arrays(text):
    blocks = [block.split() for block in text.split("array")[1:]]
    return {tuple(words[:4]): np.array(words[4:], float) for words in blocks}


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.stem)
def test_fields_match_pluto(uct, case):
    found = arrays(uct.call(f"replay {case}").stdout)
    expected = arrays(case.with_suffix(".expected").read_text())
    assert found.keys() == expected.keys()
    for name, values in expected.items():
        np.testing.assert_allclose(found[name], values, rtol=0, atol=1e-12)


@pytest.mark.parametrize("file, old, new, cause", [
    (CASE, "cells 13 10", "cells 13 11", "expected 'array rho 13 11 1'"),
    (CASE, "cells 13 10", "cells 13", "cells and length"),
    (CASE, "cells 13 10", "cells 999999 999999", "memory"),
    (CASE, "steps 8", "", "steps is missing"),
    (CASE, "steps 8", "steps 8\nsteps 9", "set twice"),
    (CASE, "steps 8", "stops 8", "unknown key 'stops'"),
    (CASE, "ideal 1.6666666666666667", "ideal", "gamma must be a finite number"),
    (CASE, "ideal 1.6666666666666667", "ideal 1", "gamma above 1"),
    (CASE, "dt 0.00390625", "dt 10", "cannot be completed"),
    ("start-2d.txt", "1.2792678343772486", "nan", "each value of rho"),
    ("start-2d.txt", "1.2792678343772486", "-1", "density is -1 in cell (0, 0, 0)"),
    ("start-2d.txt", "1.2792678343772486", "1 1", "expected 'array vx"),
])
def test_bad_files_are_refused(uct, file, old, new, cause):
    for name in (CASE, "start-2d.txt"):
        shutil.copy(uct.data / name, uct.folder)
    (uct.folder / file).write_text((uct.data / file).read_text().replace(old, new))
    assert cause in uct.refusal(f"replay {CASE}")
