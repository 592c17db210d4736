"""A daily ration of detailed refusals for each seal, so that trial and error cannot recover what was issued."""

import logging
import threading
import time
from collections import defaultdict

from printsafe.web import limits
from printsafe.web.disclosure import Answer

_DAY_SECONDS = 86_400


class Ration:
    """Counts by seal and not by sender, who may have any number of addresses.

    A match is never counted or withheld, so nobody can lock a holder out. Only ids in the register are counted, which
    bounds the memory. A file that is sent again learns nothing new, and costs nothing.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._since = time.monotonic()
        self._tries: defaultdict[tuple[str | None, str], set[int]] = defaultdict(set)

    def allow(self, answer: Answer, upload_digest: bytes) -> Answer:
        """The answer, or a vaguer one."""
        if answer.probed is None:
            return answer
        result = answer.result
        attempt = hash((upload_digest, result.page, result.seal))
        with self._lock:
            if time.monotonic() - self._since > _DAY_SECONDS:
                self._since = time.monotonic()
                self._tries.clear()
            tries = self._tries[result.id, answer.probed]
            if attempt not in tries and len(tries) < limits.TRIES_A_DAY:
                tries.add(attempt)
                if len(tries) == limits.TRIES_A_DAY:
                    logging.getLogger(__name__).warning("seal %s has failed %d checks today", result.id, len(tries))
            return answer if attempt in tries else answer.vaguer()
