"""Speed, as ratios measured side by side in one run. Run it with `make bench`.

Words after the file's name keep only the cases whose names hold one of them.
"""

import inspect
import platform
import sys

import numpy as np
import scipy
from scaling import ten_times_the_values
from yardsticks import CASES


def main(words):
    print(
        f"{platform.machine()}, Python {platform.python_version()}, NumPy {np.__version__}, "
        f"SciPy {scipy.__version__}. Each time is the least CPU time of several rounds."
    )
    met, skipped = [], 0
    for case in [*CASES, ten_times_the_values]:
        if words and not any(word in case.__name__ for word in words):
            continue
        print("\n" + inspect.getdoc(case).replace("\n\n", "\n"))
        try:
            for row in case():
                print(row, flush=True)
                met += [not row.missed] if row.target else []
        except ModuleNotFoundError as error:
            print(f"  NOT MEASURED: {error.name} is not installed. Run make bench.")
            skipped += 1
    print(f"\n{sum(met)} of {len(met)} targets met. Cases not measured: {skipped}.")


if __name__ == "__main__":
    main(sys.argv[1:])
