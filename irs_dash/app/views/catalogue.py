"""Every view by name, and the tabs that show them."""

from irs_dash.app.views.amplitudes import AMPLITUDES
from irs_dash.app.views.channel import CHANNEL_VIEWS
from irs_dash.app.views.curves import CURVE_VIEWS

VIEWS = CHANNEL_VIEWS | CURVE_VIEWS | {"amplitudes": AMPLITUDES}

# In the order in which they are computed and laid out.
TAB_VIEWS = {
    "overview": ("ee_vs_n", "ee_vs_chi", "evolution", "schemes"),
    "landscape": ("landscape",),
    "search": ("tree", "evolution"),
    "surface": ("elements", "geometry", "consumption"),
    "sweep": ("sweep",),
    "robustness": ("robustness",),
    "design": ("ee_vs_bits", "ee_vs_xi"),
    "data": ("amplitudes", "every_draw"),
    "learn": (),
}

# What a report holds, and what a notebook may ask for.
ANALYSIS_VIEWS = tuple(
    dict.fromkeys(name for tab, names in TAB_VIEWS.items() if tab != "data" for name in names)
)
