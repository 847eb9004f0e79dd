from collections.abc import Sequence

from fuzzyts._kernels._member import Member

class TotalMembers(Member):
    def __init__(self, rates: Sequence[float], *, shortest: int, prior: float) -> None: ...
