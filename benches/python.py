"""What the Python package adds to a step. It is built and installed under `target/` first."""

import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PACKAGE = ROOT / "bindings" / "python"


def main() -> None:
    python = ROOT / "target" / "bench-venv" / "bin" / "python"
    subprocess.run([sys.executable, "-m", "venv", python.parents[1]], check=True)
    subprocess.run([python, "-m", "pip", "install", "--quiet", f"{PACKAGE}[gym]"], check=True)
    subprocess.run(
        ["cargo", "build", "--release", "--quiet", "--example", "step_times"], cwd=ROOT, check=True
    )
    rust = ROOT / "target" / "release" / "examples" / "step_times"
    subprocess.run([python, PACKAGE / "benches" / "overhead.py", rust], check=True)


if __name__ == "__main__":
    main()
