"""`help` on every public name gives each argument or field, the result and an example."""

import dataclasses
import inspect
import re

import pytest

import irs_dash as irs

# Results are not made by hand, so their fields are attributes rather than arguments.
RESULTS = {"Solution", "Sweep", "Robustness"}


@pytest.mark.parametrize("name", sorted(set(irs.__all__) - {"__version__"}))
def test_help_is_complete(name):
    public = getattr(irs, name)
    text = inspect.getdoc(public)
    if name in RESULTS:
        expected = [field.name for field in dataclasses.fields(public) if not field.name.startswith("_")]
    else:
        parameters = inspect.signature(
            public.__init__ if inspect.isclass(public) else public
        ).parameters.values()
        expected = [one.name for one in parameters if one.name != "self" and one.kind != one.VAR_KEYWORD]
    assert [
        word for word in expected if not re.search(rf"^ +(\w+, )*{word}(, \w+)*: ", text, re.MULTILINE)
    ] == []
    assert inspect.isclass(public) or "Returns:" in text
    assert ">>> " in text
    assert "docs/" not in text
