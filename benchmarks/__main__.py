"""python -m benchmarks [--quick] [--output FILE] [topic ...]"""

import argparse
import importlib
from pathlib import Path

from threadpoolctl import threadpool_limits

from benchmarks import report


def main() -> None:
    topics = sorted(p.stem.removeprefix("bench_") for p in Path(__file__).parent.glob("bench_*.py"))
    parser = argparse.ArgumentParser(description="Time fuzzyts beside its peers.")
    parser.add_argument("topics", nargs="*", default=topics, help=", ".join(topics))
    parser.add_argument("--quick", action="store_true", help="fewer rounds and smaller inputs")
    parser.add_argument("--output", type=Path, help="write JSON here, and a chart beside it")
    options = parser.parse_args()
    if unknown := set(options.topics) - set(topics):
        parser.error(f"no topic {', '.join(unknown)}: choose from {', '.join(topics)}")

    # Once a large block has been freed, glibc keeps NumPy's temporaries at hand, which makes some
    # peers three times as fast. Let them have that from the start, whichever topics run.
    bytearray(30_000_000)
    modules = [importlib.import_module(f"benchmarks.bench_{topic}") for topic in options.topics]
    rows = []
    print(report.HEADER)
    with threadpool_limits(1):
        for module in modules:
            for row in module.rows(options.quick):
                print(report.line(row), flush=True)
                rows.append(row)
    if options.output:
        report.write(rows, options.quick, options.output)


if __name__ == "__main__":
    main()
