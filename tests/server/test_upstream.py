"""The parts of Voilà and Jupyter Server that the server overrides although their manuals do not offer them.

They have no documented equivalent. If one were renamed, our override would silently stop being called, so
this names it. The browser tests check what each of them does.
"""

import asyncio
import inspect

import pytest
import zmq
from jupyter_server.services.kernels.kernelmanager import AsyncMappingKernelManager
from jupyter_server.services.kernels.websocket import KernelWebsocketHandler
from voila.app import Voila
from voila.tornado.handler import TornadoVoilaHandler
from zmq.eventloop.zmqstream import ZMQStream

from irs_dash.server.application import DashboardServer, is_worth_logging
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


def test_the_one_warning_that_is_left_out_of_the_log_still_has_its_wording(caplog):
    async def close_with_a_reply_queued(context):
        with context.socket(zmq.PAIR) as kernel:
            stream = ZMQStream(context.socket(zmq.PAIR))
            kernel.bind("inproc://kernel")
            stream.socket.connect("inproc://kernel")
            kernel.send(b"reply")
            stream.on_recv(print)
            stream.close()
            await asyncio.sleep(0)

    # Importing Dask, as other tests do, silences Tornado's loggers in this process.
    caplog.set_level("WARNING", "tornado.general")
    with zmq.Context() as context:
        asyncio.run(close_with_a_reply_queued(context))
    assert [(record.name, is_worth_logging(record)) for record in caplog.records] == [
        ("tornado.general", False)
    ]
