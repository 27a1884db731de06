"""HTML for the Data tab: channels in, results out."""

from html import escape

from irs_dash.app.data.own_channels import OwnChannels
from irs_dash.app.data.uploads import Upload
from irs_dash.app.page.controls import button
from irs_dash.files.channels import OPTIONS
from irs_dash.model.limits import MAX_UPLOAD_BYTES


def data_html() -> str:
    def chooser(label: str, kind: str) -> str:
        field = f'<input type="file" hidden data-upload="{kind}" data-limit="{MAX_UPLOAD_BYTES}">'
        return button(label, "Choose a file on your computer", chooses=kind) + field

    def download(label: str, name: str, suffix: str) -> str:
        return button(label, f"Download a .{suffix} file", download=name, suffix=suffix)

    return f"""
<div class="irs-grid">
  <section class="irs-card irs-prose">
    <h2>Your own channels</h2>
    <p>MATLAB (.mat), NumPy (.npy, .npz) or text, up to {MAX_UPLOAD_BYTES / 1e6:g} MB. A vector is one channel
    [<i>h</i><sub>0</sub>, <i>h</i><sub>1</sub> … <i>h<sub>N</sub></i>] with the direct path first, and a
    matrix is one channel a row. Amplitudes include path loss.
    SimRIS's separate hops are combined for you.</p>
    <p>{chooser("Upload channels…", "channels")}</p>
    <div data-state="reading" aria-live="polite"></div>
    <div data-view="every_draw"><p class="irs-content" data-part="html"></p></div>
  </section>
  <section class="irs-card irs-prose">
    <h2>Take the results away</h2>
    <p>Each chart has its own SVG, PNG and CSV buttons. Every file carries the scenario and the version.</p>
    <h3>Optimal configuration</h3>
    <p>{download("CSV", "configuration", "csv")}{download("MATLAB", "configuration", "mat")}</p>
    <h3>Every view in one offline page</h3>
    <p>{download("HTML report", "report", "html")}</p>
    <h3>Scenario</h3>
    <p>{download("Save", "scenario", "json")}{chooser("Open…", "scenario")}</p>
  </section>
  <section class="irs-card irs-prose irs-wide">
    <h2>The overview as Python</h2>
    <pre data-state="python" tabindex="0"></pre>
  </section>
</div>"""


def reading_html(upload: Upload | None, in_use: OwnChannels | None, last_used: OwnChannels | None) -> str:
    """How the latest file was read, the choices for it, and which channels are in use."""
    parts = []
    if upload is not None:
        parts.append(f"<h3>{escape(upload.name)}</h3>")
        if upload.error:
            parts.append(f'<p class="irs-problem" role="alert">Not loaded. {escape(upload.error)}</p>')
        elif upload.channels is None:
            parts.append("<p>Reading…</p>")
        else:
            parts += ["<ul>", *(f"<li>{escape(sentence)}</li>" for sentence in upload.description), "</ul>"]
            parts += [f'<p class="irs-warning">{escape(warning)}</p>' for warning in upload.warnings]
        choices = {**dict.fromkeys(upload.options, ()), **upload.choices}
        parts += [
            _picker(name, choices[name], upload.options.get(name, "")) for name in OPTIONS if name in choices
        ]
    if last_used is not None:
        name = escape(last_used.file_name or "your array")
        status = f"In use: {name}." if in_use else "In use: simulated channels."
        switch = button(
            "Use simulated channels" if in_use else f"Use {name}", "Switch channels", action="switch_channels"
        )
        parts.append(f"<p><b>{status}</b> {switch}</p>")
    return "".join(parts)


def _picker(name: str, choices: tuple[tuple[str, str], ...], chosen: str) -> str:
    option, bound = OPTIONS[name], f'data-read-option="{name}"'
    field = f'<input type="text" maxlength="200" placeholder="automatic" value="{escape(chosen)}" {bound}>'
    # The reader's messages name the keyword, so the picker shows it too.
    label = f"{escape(option.label)} <small>({name})</small>"
    if choices:
        options = "".join(
            f'<option value="{escape(value)}"{" selected" * (value == chosen)}>{escape(text)}</option>'
            for value, text in (("", "Not chosen"), *choices)
        )
        field = f"<select {bound}>{options}</select>"
    return f'<label class="irs-picker" title="{escape(option.help)}"><span>{label}</span>{field}</label>'
