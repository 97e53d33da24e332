"""What a Python regulator that does nothing adds to a run of `province`. It needs the package installed."""

import timeit

import tollflow
from project import case


def main() -> None:
    settings = {"arrivals": "even", "capacity_drop": 0, "routing": "static"}
    scenario = tollflow.Scenario.load(case("province")).with_settings(settings)
    runs = [lambda: tollflow.run(scenario, "none"), lambda: tollflow.run(scenario, lambda seen: None)]
    rounds = [[timeit.timeit(run, number=1) for run in runs] for _ in range(30)]
    built_in, python = map(min, zip(*rounds, strict=True))
    print(f"none: {built_in:.3f} s; in Python: {python:.3f} s, {python / built_in - 1:+.0%}")


if __name__ == "__main__":
    main()
