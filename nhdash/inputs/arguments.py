"""The types of the public functions' arguments. `nhdash.inputs` checks their values."""

from collections.abc import Sequence
from fractions import Fraction
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

# A number, or text such as "2/√3". Counts have this type too, because 1e9 is a whole number.
RealLike: TypeAlias = float | Fraction | np.floating | np.integer | str
ComplexLike: TypeAlias = RealLike | complex | np.complexfloating
# The low end, then the high end: of one range, or of both sides of a region.
WindowLike: TypeAlias = Sequence[RealLike] | NDArray[np.floating | np.integer]
