"""Every benchmark, each in a process of its own: `python -m benchmarks`."""

import os
import subprocess
import sys
from pathlib import Path

# One that misses its target must not keep the others from running.
failed = []
for path in sorted(Path(__file__).parent.glob("[a-z]*.py")):
    print(f"\n== {path.stem}", flush=True)
    command = [sys.executable, "-m", f"benchmarks.{path.stem}"]
    if subprocess.call(command, env={**os.environ, "OPENBLAS_NUM_THREADS": "1"}):
        failed.append(path.stem)
if failed:
    sys.exit(f"Failed, or short of its target: {', '.join(failed)}")
