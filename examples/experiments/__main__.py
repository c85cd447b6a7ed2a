"""Run one of the experiments behind the manual's accuracies.

    python examples/experiments NAME [ARGUMENT ...]

`NAME --help` lists its arguments, and README.md describes its method.
"""

import argparse
import importlib
import sys

NAMES = "accuracy", "filtrations", "molecules", "outliers"

if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("name", choices=NAMES)
    name = parser.parse_args(sys.argv[1:2]).name
    sys.argv[:2] = [f"{sys.argv[0]} {name}"]
    importlib.import_module(name).main()
