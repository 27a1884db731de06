"""HTML for controls, derived from each parameter's declaration."""

import math
from html import escape

from irs_dash.app.settings import CONTROLS
from irs_dash.charts.theme import symbol_markup
from irs_dash.model.parameter import Parameter


def button(label: str, help: str, **data: str) -> str:
    attributes = "".join(f' data-{name}="{escape(value)}"' for name, value in data.items())
    return f'<button type="button" title="{escape(help)}"{attributes}>{label}</button>'


def control(name: str) -> str:
    """A checkbox, a list, or a box to type in with a slider beneath it."""
    parameter = CONTROLS[name]
    label = f"{escape(parameter.label)} {symbol_markup(parameter.symbol)}".strip()
    bound = (
        f'data-name="{name}" aria-label="{escape(parameter.label)}" '
        f'aria-description="{escape(parameter.help)}"'
    )
    choices = parameter.choices
    if name == "phase_bits":
        choices = (
            ("", "continuous"),
            *((str(bits), f"{bits} bit{'s' * (bits > 1)}") for bits in range(1, 9)),
        )

    if parameter.kind is bool:
        inner = f'<label><input type="checkbox" {bound}> {label}</label>'
    elif choices:
        options = "".join(f'<option value="{value}">{escape(text)}</option>' for value, text in choices)
        inner = f"<label><span>{label}</span><select {bound}>{options}</select></label>"
    else:
        # Whole numbers without a slider step with the arrow keys instead.
        steps = parameter.kind is int and parameter.slider is None
        kind = (
            f'type="number" min="{parameter.low:g}"'
            if steps
            else 'type="text" autocomplete="off" maxlength="40"'
        )
        box = f'<input {kind} placeholder="{parameter.unset}" {bound}>'
        unit = f" <small>{parameter.unit}</small>" * bool(parameter.unit)
        inner = f"<label><span>{label}{unit}</span>{box}</label>" + _slider(name, parameter, bound)
    return f'<div class="irs-control" data-control="{name}" title="{escape(parameter.help)}">{inner}</div>'


def _slider(name: str, parameter: Parameter, bound: str) -> str:
    if parameter.slider is None:
        return ""
    start, stop, step = parameter.slider
    if parameter.logarithmic:
        start, stop = math.log10(start), math.log10(stop)
    scale = " data-logarithmic" * parameter.logarithmic
    slider = (
        f'<input type="range" min="{start:g}" max="{stop:g}" data-max="{stop:g}" '
        f'step="{step:g}"{scale} {bound}>'
    )
    clear = button("Clear", f"Go back to {parameter.label.lower()} {parameter.unset}", clears=name)
    return f'<div class="irs-track">{slider}{clear * bool(parameter.unset)}</div>'
