"""Sweeps as curves with confidence bands."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from irs_dash.charts import theme
from irs_dash.charts.theme import Chart, Json
from irs_dash.model.scenario import PARAMETERS
from irs_dash.model.tabular import Columns, stacked
from irs_dash.model.units import Floats
from irs_dash.solvers.methods import style_of
from irs_dash.studies.chunks import QUANTITIES
from irs_dash.studies.sweeps import Sweep, quantity_label

# How each layer other than the current one is drawn: its legend entry, dash and opacity.
_OVERLAYS = {
    "perfect_csi": ("Perfect CSI", "dash", 0.9),
    "pinned": ("Pinned", "solid", 0.28),
    "no_floor": ("No IRS, floor waived", "dash", 1.0),
}


@dataclass(frozen=True, eq=False)
class Layer:
    """One sweep and its role: "current", or one of the overlays."""

    role: str
    curves: Sweep


def curves_chart(
    layers: Sequence[Layer],
    quantity: str = "ee",
    methods: Sequence[str] | None = None,
    now: float | None = None,
) -> Chart:
    """Layers over the same values. `methods` keeps a legend entry for schemes that are still running."""
    first = layers[0].curves
    parameter, shown = PARAMETERS[first.parameter], QUANTITIES[quantity]
    x, x_axis = _x_axis(first)
    current = {
        method: layer.curves for layer in layers if layer.role == "current" for method in layer.curves.methods
    }
    methods = methods or list(current)

    # Schemes that are still running get empty traces, so that the page can fill them in place.
    unknown = np.full(len(x), np.nan)
    means = dict.fromkeys(methods, (unknown, unknown))
    means |= {
        name: (curves.mean(name, quantity), curves.ci(name, quantity)) for name, curves in current.items()
    }

    traces = [_band(*means[method], method, x) for method in methods]
    for layer in layers:
        if layer.role != "current":
            drawn = [method for method in layer.curves.methods if not _coincides(method, methods, quantity)]
            traces += [_overlay(layer, method, quantity, x) for method in drawn]
    for method in methods:
        mode = "markers" if _coincides(method, methods, quantity) else "lines+markers"
        mode = "lines" if method == "exact" and "bnb" in methods else mode
        traces.append(_curve(means[method][0], method, x, mode))
    for role in dict.fromkeys(layer.role for layer in layers if layer.role in ("perfect_csi", "pinned")):
        name, dash, opacity = _OVERLAYS[role]
        line = {"color": theme.INK, "dash": dash, "width": 2}
        traces.append(
            theme.scatter(name, [np.nan], [np.nan], line=line, opacity=opacity, meta={"layer": role})
        )

    is_all_zero = not any(np.nan_to_num(mean).any() for mean, _ in means.values())
    title = quantity_label(first, quantity) + (f" ({shown.unit})" if shown.unit else "")
    layout: Json = {
        "annotations": [],
        "xaxis": x_axis,
        "yaxis": theme.axis(title, rangemode="nonnegative" if is_all_zero else "normal"),
        "uirevision": f"{first.parameter} {quantity}",
    }
    shares = {method: curves.mean(method, "infeasible") for method, curves in current.items()}
    if quantity != "infeasible" and any(share.any() for share in shares.values()):
        traces += [_share(method, x, shares[method]) for method in methods if method in shares]
        layout["yaxis"]["domain"] = [0.35, 1]
        layout["yaxis"]["title"]["text"] = title.removeprefix("Worst-case ")
        layout["yaxis2"] = theme.axis("", domain=[0, 0.19], range=[-20, 120], fixedrange=True)
        layout["yaxis2"] |= {"tickvals": [0, 100], "ticktext": ["0", "100%"]}
        above = {"xref": "paper", "yref": "paper", "xanchor": "left", "yanchor": "bottom", "bgcolor": "white"}
        layout["annotations"].append(theme.note("Infeasible draws", 0, 0.19, **above))
        x_axis["anchor"] = "y2"
    if quantity == "gap" and "ao" in methods:
        # The baselines lose tens of percent, which would flatten AO's one or two.
        top = float(np.nanmax(np.append(1.3 * means["ao"][0], 2.2)))
        layout["yaxis"]["range"] = [-0.05 * top, top]
    if now is not None and (now > 0 or x_axis.get("type") != "log"):
        label_x = np.log10(now) if x_axis.get("type") == "log" else now
        layout["shapes"] = [theme.upright(now, theme.MUTED, "dot") | {"name": "now"}]
        layout["annotations"].append(
            theme.note("now", float(label_x), 1, yref="paper", yanchor="bottom", name="now")
        )
    x_axis["title"]["text"] = theme.parameter_title(parameter)

    roles = ["current", *_OVERLAYS]
    tables: list[Columns] = [
        {"curve": layer.role, "curve_id": roles.index(layer.role), **layer.curves.table()} for layer in layers
    ]
    return Chart(theme.figure(traces, **layout), stacked(tables))


def position_of(curves: Sweep, value: float | None) -> float | None:
    """Where a value lies on the sweep's axis. Unset, as in continuous phases, comes after the last."""
    if value is None and None in curves.values:
        return float(max((known for known in curves.values if known is not None), default=0)) + 1
    return value


def _x_axis(curves: Sweep) -> tuple[Floats, Json]:
    parameter = PARAMETERS[curves.parameter]
    x = np.array([position_of(curves, value) for value in curves.values], dtype=float)
    if None in curves.values:
        unset = "∞" if curves.parameter == "phase_bits" else parameter.unset
        labels = [unset if value is None else f"{value:g}" for value in curves.values]
        return x, theme.axis("", tickvals=x.tolist(), ticktext=labels)
    if parameter.logarithmic and x.min() > 0 and x.max() >= 100 * x.min():
        return x, theme.axis("", type="log", dtick=1)
    return x, theme.axis("")


def _band(mean: Floats, half_width: Floats, method: str, x: Floats) -> Json:
    known = ~np.isnan(half_width)
    shown = known if known.any() else ~known
    x, low, high = x[shown], (mean - half_width)[shown], (mean + half_width)[shown]
    return theme.scatter(
        style_of(method).label,
        np.append(x, x[::-1]),
        np.append(high, low[::-1]),
        "none",
        fill="toself",
        fillcolor=theme.translucent(style_of(method).colour, 0.14),
        showlegend=False,
        hoverinfo="skip",
    )


def _coincides(method: str, methods: Sequence[str], quantity: str) -> bool:
    """B&B's curve lies on the exact one, so that is a line and B&B only its markers."""
    return method == "bnb" and "exact" in methods and quantity not in ("iterations", "q_max")


def _curve(y: Floats, method: str, x: Floats, mode: str) -> Json:
    return theme.scatter(
        style_of(method).label,
        x,
        y,
        mode,
        line={"color": style_of(method).colour, "width": 2.8 if method == "exact" else 1.8},
        marker=theme.marker(method),
        hovertemplate="%{y:.4g} at %{x}",
        meta={"help": style_of(method).meaning},
    )


def _overlay(layer: Layer, method: str, quantity: str, x: Floats) -> Json:
    name, dash, opacity = _OVERLAYS[layer.role]
    stands_alone = layer.role == "no_floor"
    return theme.scatter(
        name if stands_alone else style_of(method).label,
        x,
        layer.curves.mean(method, quantity),
        line={"color": style_of(method).colour, "dash": dash, "width": 3 if layer.role == "pinned" else 1.6},
        opacity=opacity,
        showlegend=stands_alone,
        legendrank=2000,
        hovertemplate=f"{name}: %{{y:.4g}}",
        meta={"layer": layer.role},
    )


def _share(method: str, x: Floats, share: Floats) -> Json:
    return theme.scatter(
        style_of(method).label,
        x,
        100 * share,
        "lines+markers",
        marker=theme.marker(method, 0.75),
        yaxis="y2",
        showlegend=False,
        line={"color": style_of(method).colour, "width": 1.8},
        hovertemplate="%{y:.3g} % infeasible",
    )
