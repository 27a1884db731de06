"""Serve the dashboard. For the other commands, see 'irs-dash solve --help' and 'irs-dash sweep --help'."""

import secrets
from argparse import ArgumentParser, Namespace

from irs_dash.cli.inputs import declare_inputs, note, read_inputs
from irs_dash.model.parameter import Parameter

_PORT = Parameter(
    label="the port", help="Default: 8866, or the next free one.", kind=int, low=0, high=65535, unset="free"
)
_VISITORS = Parameter(
    label="the count of visitors",
    help="How many pages may be open at once. Default: 30.",
    kind=int,
    low=1,
    high=10_000,
)


def declare(parser: ArgumentParser) -> None:
    parser.add_argument("--port", metavar="P", help=_PORT.help)
    parser.add_argument(
        "--host",
        default="127.0.0.1",
        metavar="H",
        help="Default: this machine only. 0.0.0.0 lets a class in.",
    )
    parser.add_argument("--no-browser", action="store_true", help="Only print the address.")
    parser.add_argument("--max-visitors", default="30", metavar="K", help=_VISITORS.help)
    access = parser.add_mutually_exclusive_group()
    access.add_argument("--token", help="What a link must carry. Default: random off loopback, else none.")
    access.add_argument("--no-token", action="store_true", help="Let in anyone who can reach the port.")
    declare_inputs(parser)


def run(arguments: Namespace) -> int:
    # Voilà and the widgets take a second to import, which solve and sweep should not pay.
    from irs_dash.app.settings import OwnChannels
    from irs_dash.app.state import State
    from irs_dash.server.application import DashboardServer, is_loopback
    from irs_dash.server.opening import opening_with

    inputs = read_inputs(arguments)
    options = dict(inputs.source)
    own = None if inputs.channels is None else OwnChannels(inputs.channels, options.pop("channels"), options)
    settings = State(vars(inputs.scenario) | inputs.view, own).settings

    is_private = is_loopback(arguments.host)
    token = arguments.token or ("" if is_private or arguments.no_token else secrets.token_urlsafe(18))
    if not (is_private or token):
        note("warning: anyone who can reach this port can use the dashboard.")
    port, visitors = (
        _PORT.parse("port", arguments.port),
        _VISITORS.parse("max_visitors", arguments.max_visitors),
    )
    server = DashboardServer(arguments.host, port, token, visitors, open_browser=not arguments.no_browser)
    with opening_with(settings):
        server.initialize([])
        server.start()
    return 0
