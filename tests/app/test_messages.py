import re
from dataclasses import fields

import pytest

from irs_dash.app import messages
from irs_dash.app.data import messages as data_messages
from irs_dash.resources import asset


def test_the_page_and_the_kernel_declare_the_same_messages():
    script = asset("widget/messages.d.ts") + asset("widget/data-messages.d.ts")
    in_script = {
        name: set(re.findall(r"(\w+)\??:", body))
        for name, body in re.findall(r'{\s*type: "(\w+)"([^}]*)}', script)
    }
    shapes = [shape for module in (messages, data_messages) for shape in (*module.REQUESTS, *module.REPLIES)]
    assert in_script == {shape.type_name(): {field.name for field in fields(shape)} for shape in shapes}


@pytest.mark.parametrize(
    "raw",
    [{}, {"type": "state"}, {"type": "hello"}, {"type": "click", "view": "tree", "x": "1", "y": 2}],
    ids=str,
)
def test_a_request_of_another_shape_is_refused(raw):
    with pytest.raises(ValueError, match="does not know"):
        messages.decoded(raw, messages.REQUESTS)
