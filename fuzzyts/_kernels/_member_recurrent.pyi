from fuzzyts._kernels._member import Member

class RecurrentMember(Member):
    def __init__(self, n_lags: int, roots: bool = False, n_clusters: int = 3) -> None: ...
