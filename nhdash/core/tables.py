"""Results as pandas tables."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

if TYPE_CHECKING:
    import pandas as pd


def pandas_table(columns: Mapping[str, ArrayLike]) -> "pd.DataFrame":
    """A copy of the columns, so that editing the table cannot change a result."""
    import pandas as pd  # late, because it is slow to load and the commands do not need it

    return pd.DataFrame(dict(columns), copy=True)
