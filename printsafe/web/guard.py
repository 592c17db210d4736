"""Judge a stranger's seal, comparing it with what was issued only where that is safe."""

import time
from dataclasses import replace

from printsafe.files.images import Colour
from printsafe.reader.diagnosis import NO_SEAL
from printsafe.reader.seals import Seal
from printsafe.verifying.seal import verdict
from printsafe.verifying.seal.ruling import Judge, Judged
from printsafe.verifying.seal.verdict import Judgement
from printsafe.web import limits
from printsafe.wording.reason import Reason


def guarded_judge(judge: Judge, seal: Seal, colour: Colour, strict: bool) -> Judged:
    """As `judge`, but the result has `issued` and no `signature` only if private cells were looked at."""
    if seal.problem or seal.header is None or seal.box is None:
        return Judged(Judgement("unreadable", seal.problem or NO_SEAL))
    # Share 2 is on no document. Comparing a guess with it would let the verdict or the time taken tell on it.
    if seal.header.share != 1:
        return Judged(Judgement("mismatch", Reason("verifiers-share")))
    started = time.monotonic()
    judged = judge(seal, colour, strict)
    if judged.signature or not judged.issued:
        return judged
    if judged.issued.revoked:
        # The id is printed for all to see, so only the seal itself earns the news that it was revoked.
        standing = verdict.judge(seal, replace(judged.issued, revoked=None), colour=colour, strict=strict)
        judged = judged if standing.verdict == "match" else replace(judged, judgement=standing)
    if judged.judgement.verdict not in ("match", "revoked"):
        step = seal.box.width * seal.box.height / limits.STEP_CELLS_A_SECOND
        time.sleep((started - time.monotonic()) % step)
    return judged
