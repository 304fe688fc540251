"""What tells one run's input from another's."""

import hashlib
import json

import numpy as np

from corroshell.cases import Case
from corroshell.cases.job import Job


def input_digest(job: Job) -> str:
    """Of the input, and of the model too, since a case may name files that change."""
    keys = Case.from_keys(job.input).deciding_keys() if "member" in job.input else job.input
    digest = hashlib.sha256((text := json.dumps(keys, sort_keys=True)).encode())
    if '"file"' in text or '"points"' in text or not job.drive:
        digest.update(
            job.model.nodes.astype(np.float32).tobytes() + job.element_fields["thickness"].astype(np.float32).tobytes()
        )
        if job.timeline:
            losses = [loss for period in job.timeline.periods for loss in period.mean_losses]
            digest.update(np.array([job.model.initial_stress.sum(), *losses], dtype=np.float32).tobytes())
    return digest.hexdigest()[:16]
