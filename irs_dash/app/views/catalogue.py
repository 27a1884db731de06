"""Every view by name, and the tabs that show them."""

from irs_dash.app.views.amplitudes import AMPLITUDES
from irs_dash.app.views.answer import ANSWER
from irs_dash.app.views.channel import CHANNEL_VIEWS
from irs_dash.app.views.phasors import PHASORS
from irs_dash.app.views.placement import PLACEMENT
from irs_dash.app.views.plans import CURVE_VIEWS
from irs_dash.app.views.sweeping import SWEEP

VIEWS = {
    "answer": ANSWER,
    **CHANNEL_VIEWS,
    **CURVE_VIEWS,
    "phasors": PHASORS,
    "geometry": PLACEMENT,
    "sweep": SWEEP,
    "amplitudes": AMPLITUDES,
}

# In the order in which they are computed and laid out.
TAB_VIEWS = {
    "overview": ("ee_vs_n", "ee_vs_chi", "evolution", "schemes"),
    "landscape": ("landscape",),
    "search": ("tree", "evolution"),
    "surface": ("phasors", "geometry", "consumption", "elements"),
    "sweep": ("sweep",),
    "robustness": ("robustness",),
    "design": ("ee_vs_bits", "ee_vs_xi", "ee_vs_nmse", "ee_vs_rate"),
    "data": ("amplitudes", "every_draw"),
    "learn": ("phasors",),
}

# What a report holds, and what a notebook may ask for.
ANALYSIS_VIEWS = tuple(
    dict.fromkeys(name for tab, names in TAB_VIEWS.items() if tab != "data" for name in names)
)
