"""Each named method as a setting of general CaDEED."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Method:
    strength: float  # the default
    by_threshold: bool = False  # strength is T, not λ, and the decoding plays no part in the embedding
    both_move: bool = True
    beta: float = 0.0
    weighted: bool = False  # by the NVF and the IF
    forces_white: bool = False  # when the covers are equal


SETTINGS = {
    "dhced": Method(20.0, by_threshold=True, both_move=False, forces_white=True),
    "dhdced": Method(20.0, by_threshold=True, forces_white=True),
    "seed": Method(0.0064, both_move=False),
    "deed": Method(0.0016),
    "cadeed-ec": Method(0.0016, beta=1.0),
    "cadeed-ni": Method(0.0008, beta=1.0, weighted=True, forces_white=True),
    "refined": Method(0.0016, beta=1.0, weighted=True, forces_white=True),
}
