"""Times one rerun with a new lever for each line of JSON that it reads. It runs in any release."""

import json
import sys
import time

from obesity_model import Lever, Scenario
from obesity_model._service.projection import Projection

for count, line in enumerate(sys.stdin):
    fields = json.loads(line)
    intervals = fields.pop("intervals")
    # Never the same twice, so that no cache holds its result.
    lever = Lever(rate="overweight_to_obese", change="scale", value=0.8 + count / 1e5, start=2027)
    start = time.process_time()
    projection = Projection(Scenario(levers=[lever], **fields), intervals=intervals)
    for outcome in projection.outcomes(
        [projection.area] if intervals else list(projection.tree.names)
    ):
        outcome.change(lambda counts: counts.share("obese"))
    print(time.process_time() - start, flush=True)
