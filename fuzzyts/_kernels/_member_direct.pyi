from fuzzyts._kernels._member import Member

class DirectMember(Member):
    def __init__(
        self, *, shortest: int, shortest_with_regressors: int, prior: float, n_clusters: int = 0
    ) -> None: ...
