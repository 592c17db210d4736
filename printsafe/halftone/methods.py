"""Each named method as a setting of general CaDEED."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Method:
    strength: float  # the default
    fixed_strength: float  # the default against a fixed share, when one share must carry the whole mark
    by_threshold: bool = False  # strength is T, not λ, and the decoding plays no part in the embedding
    both_move: bool = True
    beta: float = 0.0
    weighted: bool = False  # by the NVF and the IF
    forces_white: bool = False  # when the covers are equal
    refines: bool = False

    @property
    def strength_range(self) -> tuple[float, float]:
        """From a strength that changes almost nothing to one that flips every cell that it may."""
        return (0.1, 1000.0) if self.by_threshold else (1e-7, 10.0)


SETTINGS = {
    "dhced": Method(20.0, 40.0, by_threshold=True, both_move=False, forces_white=True),
    "dhdced": Method(20.0, 40.0, by_threshold=True, forces_white=True),
    "seed": Method(0.0064, 0.0256, both_move=False),
    "deed": Method(0.0016, 0.0256),
    "cadeed-ec": Method(0.0016, 0.0128, beta=1.0),
    "cadeed-ni": Method(0.0008, 0.008, beta=1.0, weighted=True, forces_white=True),
    "refined": Method(0.0016, 0.003, beta=1.0, weighted=True, forces_white=True, refines=True),
}
