"""Average the schemes over many channels while one scenario field varies, as in: irs-dash sweep n 10:80:10"""

from argparse import ArgumentParser, Namespace
from decimal import Decimal, DecimalException
from typing import Any

from tqdm import tqdm

from irs_dash.cli.executors import executor_for
from irs_dash.cli.inputs import declare_inputs, read_inputs
from irs_dash.cli.methods import read_methods
from irs_dash.cli.outputs import check_outputs, declare_outputs, deliver
from irs_dash.files.results import sweep_file
from irs_dash.model.channels import DRAWS
from irs_dash.model.limits import MAX_SWEEP_VALUES
from irs_dash.model.parameter import quoted
from irs_dash.model.scenario import PARAMETERS
from irs_dash.solvers.methods import METHODS
from irs_dash.studies.chunks import QUANTITIES
from irs_dash.studies.sweeps import DEFAULT_DRAWS, check_parameter, sweep, sweep_table


def declare(parser: ArgumentParser) -> None:
    parser.add_argument("parameter", help="A numeric scenario field, such as n, chi or p_max_dbm.")
    parser.add_argument("values", nargs="+", help="Numbers, or FIRST:LAST:STEP with both ends included.")
    parser.add_argument(
        "--methods",
        "--method",
        default="all",
        metavar="NAMES",
        help=f"Any of {', '.join(METHODS)}, joined by commas. Default: all, the six schemes.",
    )
    parser.add_argument(
        "--draws", metavar="K", help=f"Default: {DEFAULT_DRAWS}, or every channel in the file."
    )
    parser.add_argument(
        "--quantity", choices=QUANTITIES, default="ee", help="What the table shows; files hold all."
    )
    spread = parser.add_mutually_exclusive_group()
    spread.add_argument(
        "--workers", nargs="?", const="all", metavar="K", help="Use K local cores, or all of them."
    )
    spread.add_argument("--scheduler", metavar="ADDRESS", help="Use the Dask cluster at this address.")
    declare_outputs(parser)
    declare_inputs(parser)


def run(arguments: Namespace) -> int:
    check_outputs(arguments)
    name = check_parameter(arguments.parameter.replace("-", "_"))
    values = [
        value for word in ",".join(arguments.values).split(",") if word for value in _values(name, word)
    ]
    methods, inputs = read_methods(arguments.methods), read_inputs(arguments)
    draws = arguments.draws or inputs.view.get("draws")
    paths = None if name == "n" else inputs.scenario.n + 1

    with (
        executor_for(arguments.workers, arguments.scheduler) as executor,
        tqdm(delay=1, leave=False, disable=None, unit=" solves", unit_scale=True) as bar,
    ):

        def show(done: int, total: int) -> None:
            bar.total = total
            bar.update(done - bar.n)

        curves = sweep(
            inputs.scenario,
            name,
            values,
            draws=None if draws is None else DRAWS.parse("draws", draws),
            methods=methods,
            channels=None if inputs.channels is None else inputs.channels[:, :paths],
            executor=executor,
            progress=show,
        )
    table = sweep_table(curves, arguments.quantity)
    deliver(arguments, table, lambda suffix: sweep_file(curves, suffix, inputs.source))
    return 0


def _values(name: str, word: str) -> list[Any]:
    if ":" not in word:
        return [PARAMETERS[name].parse(name, word)]
    try:
        # Decimals, so that 0:1:0.1 gives 0.3 and ends on 1.
        first, last, step = map(Decimal, word.split(":"))
        steps = (last - first) / step
        is_usable = 0 <= steps < MAX_SWEEP_VALUES
    except (ValueError, DecimalException):
        is_usable = False
    if not is_usable:
        raise ValueError(
            f"{quoted(word.strip())} is not a range of 1 to {MAX_SWEEP_VALUES:,} values: "
            "write FIRST:LAST:STEP, such as 10:80:10."
        )
    return [PARAMETERS[name].parse(name, str(first + index * step)) for index in range(int(steps) + 1)]
