"""The flag that says which methods to run."""

from irs_dash.solvers.methods import SCHEMES, check_method


def read_methods(text: str) -> list[str]:
    names = [name.strip() for name in text.split(",")]
    return list(SCHEMES) if names == ["all"] else list(dict.fromkeys(map(check_method, names)))
