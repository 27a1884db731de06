"""The parts of Voilà and Jupyter Server that the server overrides although their manuals do not offer them.

They have no documented equivalent. If one were renamed, our override would silently stop being called, so
this names it. The browser tests check what each of them does.
"""

import inspect

import pytest
from jupyter_server.services.kernels.kernelmanager import AsyncMappingKernelManager
from jupyter_server.services.kernels.websocket import KernelWebsocketHandler
from voila.app import Voila
from voila.tornado.handler import TornadoVoilaHandler

from irs_dash.server.application import DashboardServer
from irs_dash.server.kernels import DisposableKernels
from irs_dash.server.rendering import _VoilaPage
from irs_dash.server.sockets import KernelSocket

OVERRIDES = [
    (Voila, DashboardServer, ("setup_template_dirs", "init_handlers", "listen", "stop")),
    (TornadoVoilaHandler, _VoilaPage, ("get",)),
    (KernelWebsocketHandler, KernelSocket, ("get", "open")),
    (AsyncMappingKernelManager, DisposableKernels, ("start_watching_activity",)),
]


@pytest.mark.parametrize(
    ("theirs", "ours", "name"), [(theirs, ours, name) for theirs, ours, names in OVERRIDES for name in names]
)
def test_an_overridden_method_is_still_there_with_the_same_arguments(theirs, ours, name):
    their_method, our_method = getattr(theirs, name), vars(ours)[name]
    assert list(inspect.signature(their_method).parameters) == list(inspect.signature(our_method).parameters)
