"""`python -m benchmarks [NAME]...` prints the benchmark table as Markdown."""

import importlib
import sys
from pathlib import Path


def benchmark_names() -> list[str]:
    modules = sorted(Path(__file__).parent.glob("[!_]*.py"))
    return [module.stem for module in modules if "\ndef measure(" in module.read_text(encoding="utf-8")]


def main(names: list[str]) -> int:
    known = benchmark_names()
    if unknown := set(names) - set(known):
        print(f"No benchmark {', '.join(unknown)}. Choose from: {', '.join(known)}.", file=sys.stderr)
        return 2
    print("| Benchmark | Figure | Measured | Target | Holds | Note |\n|---|---|---|---|---|---|")
    missed = False
    for name in names or known:
        for figure in importlib.import_module(f"benchmarks.{name}").measure():
            missed |= not figure.holds
            verdict = ("yes" if figure.holds else "NO") if figure.target else ""
            cells = (name, figure.name, f"{figure.value:.4g}", figure.target, verdict, figure.note)
            print(f"| {' | '.join(cells)} |", flush=True)
    return int(missed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
