import numpy as np

import irs_dash as irs

POSITION = ("irs_x_m", "irs_y_m"), ([0, 20, 40], [5, 30])


def test_the_colour_scale_always_spans_exactly_zero_to_one():
    for seed in range(30):
        grid = irs.sweep(irs.Scenario(n=5, seed=seed), *POSITION, draws=1, methods="opa")
        stops = [stop for stop, _ in irs.plot(grid).data[0].colorscale]
        assert (stops[0], stops[-1]) == (0, 1)


def test_own_channels_get_no_invented_positions():
    grid = irs.sweep(irs.Scenario(), *POSITION, channels=np.full((2, 4), 1e-6), methods="opa")
    assert "Transmitter" not in [trace.name for trace in irs.plot(grid).data]
