from collections.abc import Mapping
from typing import Any

from fuzzyts._kernels._member import Member

class ArmaMembers(Member):
    def __init__(self, models: Mapping[str, Any], season: int = 0) -> None: ...
