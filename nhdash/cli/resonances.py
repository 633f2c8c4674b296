"""The command for the energies at which two images of r₊ have the product 1."""

from typing import Annotated

import typer

from nhdash.cli import options
from nhdash.cli.output import choose_output


def resonances(
    order: Annotated[
        str, typer.Option(metavar="K", help="The most maps in the two words together, up to 12.")
    ] = "4",
    form: options.Format = None,
    output: options.Output = None,
) -> None:
    """The energies at which two images of r+ have the product 1."""
    from nhdash.cli.charts import resonances_chart
    from nhdash.core.resonances import resonances as find_resonances

    target = choose_output(form, output)
    found = find_resonances(order)
    columns: dict[str, list[float | str]] = {
        "energy": [each.energy for each in found],
        "order": [each.order for each in found],
        "first_word": [each.words[0] for each in found],
        "second_word": [each.words[1] for each in found],
    }

    target.write(
        columns,
        {"command": "resonances", "order": found[-1].order},
        lambda: [resonances_chart(found)],
    )
