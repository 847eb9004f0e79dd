class Member:
    kind: str
