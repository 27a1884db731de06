"""Random scenarios for the property tests."""

from hypothesis import strategies as st

import irs_dash as irs


def shares():
    return st.one_of(st.sampled_from([0.0, 0.5, 1.0]), st.floats(0.01, 1))


@st.composite
def scenarios(draw, max_n=40, bits=(None,)):
    p_off = draw(st.floats(0, 2))
    return irs.Scenario(
        n=draw(st.integers(1, max_n)),
        tau=draw(shares()),
        chi=draw(shares()),
        p_max_dbm=draw(st.floats(10, 36)),
        noise_dbm=draw(st.floats(-100, -75)),
        eta=draw(st.floats(0.2, 1)),
        p_static_mw=draw(st.floats(5, 300)),
        p_on_mw=p_off + draw(st.floats(0.01, 100)),
        p_off_mw=p_off,
        seed=draw(st.integers(0, 10**6)),
        xi=draw(st.none() | st.floats(1e-9, 1e-6)),
        snr_min_db=draw(st.none() | st.floats(-30, 10)),
        direct_blocked=draw(st.sampled_from([False, False, True])),
        phase_bits=draw(st.sampled_from(bits)),
    )


@st.composite
def extended(draw, max_n=12, bits=(None, None, 1, 2), antennas=(2, 3, 4, 8), gaussian=(False, False, True)):
    """With antennas, any amount of line of sight, and perhaps Gaussian errors."""
    rician = draw(st.sampled_from([-100, 0, 6, 100]))
    return draw(scenarios(max_n, bits)).replace(
        antennas=draw(st.sampled_from(antennas)),
        p_chain_mw=draw(st.sampled_from([0, 30])),
        rician_tx_db=rician,
        rician_rx_db=rician,
        nmse_db=draw(st.floats(-30, 5)) if draw(st.sampled_from(gaussian)) else None,
        outage=draw(st.sampled_from([1e-6, 1e-3, 0.05, 0.5])),
    )


def channel_of(scenario):
    channel = irs.draw_channels(scenario)[0]
    channel[0] *= not scenario.direct_blocked
    return channel
