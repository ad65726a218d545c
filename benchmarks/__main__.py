"""Every benchmark, each in a process of its own: `python -m benchmarks`."""

import os
import subprocess
import sys
from pathlib import Path

for path in sorted(Path(__file__).parent.glob("[a-z]*.py")):
    print(f"\n== {path.stem}", flush=True)
    command = [sys.executable, "-m", f"benchmarks.{path.stem}"]
    subprocess.run(command, check=True, env={**os.environ, "OPENBLAS_NUM_THREADS": "1"})
