"""The engine's tables as pandas tables."""

import io
from typing import Any

import pandas as pd

# Names stay text even where they look like numbers or like "NA".
NAME_COLUMNS = {"link", "road", "from", "to", "station", "city", "origin", "destination", "class", "site", "regulator"}
NAME_COLUMNS |= {"detector"}
# What the files put before a name that a spreadsheet would run as a formula.
FORMULA_GUARD = r"^'(?=\s*[=+\-@])"
HEADLINE = ["delay_veh_h", "wait_veh_h", "road_delay_veh_h", "diversion_delay_veh_h", "total_time_veh_h"]


def from_csv(csv: bytes) -> pd.DataFrame:
    names = dict.fromkeys(NAME_COLUMNS, str)
    table = pd.read_csv(io.BytesIO(csv), dtype=names, keep_default_na=False, na_values=[""])
    if b"\"'" in csv:
        for column in NAME_COLUMNS.intersection(table.columns):
            table[column] = table[column].str.replace(FORMULA_GUARD, "", regex=True)
    return table


def standing_rows(comparison: dict[str, Any]) -> list[dict[str, Any]]:
    """A row for each regulator: the verdict, the change in delay with its interval, and every measure's mean."""
    return [
        {
            "regulator": standing["name"],
            "rank": standing["rank"],
            "verdict": standing["verdict"],
            **{f"delay_change_{end}_veh_h": value for end, value in standing["change"]["delay_veh_h"].items()},
            **{key: standing["mean"][key] for key in HEADLINE},
            **standing["mean"],
            **{key: standing[key] for key in ("win_share", "worst_seed", "worst_change_veh_h", "bad_day_trip_min")},
            "gridlocked_seeds": len(standing["gridlocked_seeds"]),
            "foresight": standing["foresight"],
        }
        for standing in comparison["regulators"]
    ]


def change_rows(comparison: dict[str, Any]) -> list[dict[str, Any]]:
    return [
        {"regulator": standing["name"], "measure": measure, **change}
        for standing in comparison["regulators"]
        for measure, change in standing["change"].items()
    ]


def run_row(summary: dict[str, Any]) -> dict[str, Any]:
    numbers = {key: value for key, value in summary.items() if isinstance(value, int | float) and key != "version"}
    numbers |= {key: summary["equilibrium"][key] for key in ("days", "gap", "converged") if summary["equilibrium"]}
    return {"regulator": summary["regulator"], **numbers, "gridlock": summary["gridlock"] is not None}


def varied(keys: list[str], values: list[str]) -> dict[str, float | str]:
    """A sweep's values by key, as numbers where they are. A run has a `seed` of its own."""
    return {
        "first_seed" if key == "seed" else key: number_or_text(text) for key, text in zip(keys, values, strict=True)
    }


def number_or_text(text: str) -> float | str:
    try:
        return int(text) if text.isdigit() else float(text)
    except ValueError:
        return text
