"""Compare the multiscale bank with ordinary tools for series, images and volumes.

    python examples/experiments filtrations DATA [SECTION ...] [--peers PYTHON]

The images' baselines need scikit-image. The series' need aeon and pycatch22, which may
live in a venv of their own: --peers names its interpreter.
"""

import argparse
import sys
from pathlib import Path

from common import folder_for_code

from . import images, series, volumes


def main() -> None:
    sections = {
        "series": lambda: series.report(args.data, args.peers, saved, args.jobs),
        "uea": lambda: series.report_uea(args.data, args.peers, saved, args.jobs),
        "images": lambda: images.report(args.data, saved, args.jobs),
        "volumes": lambda: volumes.report(args.data, saved, args.jobs),
        "dimensions": lambda: volumes.report_dimensions(args.data, saved, args.jobs),
        "speed": lambda: series.race(args.data, args.peers),
    }
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("data", type=Path, help="holds ucr/, uea/, images/, volumes/")
    parser.add_argument("sections", nargs="*", help=f"of {', '.join(sections)}")
    parser.add_argument("--peers", default=sys.executable, help="a Python with aeon")
    parser.add_argument("--out", type=Path, default=Path("results/filtrations"))
    parser.add_argument("--jobs", type=int, default=1)
    args = parser.parse_args()
    if unknown := set(args.sections) - set(sections):
        parser.error(f"unknown sections {sorted(unknown)}")
    saved = folder_for_code(args.out, Path(__file__).parent.glob("*.py"))
    optional = {"uea": "uea", "volumes": "volumes", "dimensions": "volumes"}
    absent = [s for s, folder in optional.items() if not (args.data / folder).is_dir()]
    for name in args.sections or [s for s in sections if s not in absent]:
        print(f"\n## {name}\n\n{sections[name]()}", flush=True)
