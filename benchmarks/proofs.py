"""How much of the optimum is proven with several antennas, at N = 50."""

import time

import numpy as np

import irs_dash as irs

DRAWS = 100
SETTINGS = {
    "Defaults": {},
    "χ = 0": {"chi": 0},
    "No line of sight": {"rician_tx_db": -100, "rician_rx_db": -100},
}


def measure():
    for name, fields in SETTINGS.items():
        for antennas in (2, 4, 8):
            scenario, started = irs.Scenario(antennas=antennas, **fields), time.process_time()
            gaps = np.array(
                [irs.solve(scenario, channel=link).proven_gap for link in irs.draw_channels(scenario, DRAWS)]
            )
            milliseconds = 1000 * (time.process_time() - started) / DRAWS
            yield (
                f"       {name}, {antennas} antennas: {np.mean(gaps <= 1e-4):.0%} proven within 0.01 %, "
                f"{np.mean(gaps <= 1e-3):.0%} within 0.1 %; median gap {np.median(gaps):.3%}; "
                f"{milliseconds:.0f} ms each"
            )
