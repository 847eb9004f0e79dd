"""The members of `AutoFuzzy`. Each class is one kernel file, whose `applies` says when it joins."""

from __future__ import annotations

from fuzzyts._kernels._auto import SEASON_LIMIT
from fuzzyts._kernels._member import Member
from fuzzyts._kernels._member_arma import ArmaMembers
from fuzzyts._kernels._member_direct import DirectMember
from fuzzyts._kernels._member_recurrent import RecurrentMember
from fuzzyts._kernels._member_sparse import SparseMembers
from fuzzyts._kernels._member_total import TotalMembers
from fuzzyts.auto._arma_models import ARMA_MODELS
from fuzzyts.auto._sparse_models import SPARSE_MODELS


def list_members(n_clusters: int = 0) -> tuple[Member, ...]:
    """`n_clusters` overrides the members' own numbers, for an ablation."""
    return (
        # For each season of a series that moves at most steps.
        *(ArmaMembers(ARMA_MODELS, season) for season in range(SEASON_LIMIT)),
        # For a series with many zeros.
        SparseMembers(SPARSE_MODELS),
        # For a running total.
        TotalMembers([0.35, 0.2, 0.08], shortest=25, prior=2.0),
        # For a long series that cycles or reverts without a long season.
        *(RecurrentMember(n_lags, False, n_clusters or 3) for n_lags in (2, 4, 9)),
        *(RecurrentMember(n_lags, True, n_clusters or 3) for n_lags in (2, 4, 9)),
        # For a very long series, and for a long one with regressors.
        DirectMember(shortest=1500, shortest_with_regressors=300, prior=9.0, n_clusters=n_clusters),
    )


MEMBERS = list_members()
