"""Builds a day on the A50 near Marseille with `estimate` and with `fit`, replays it, and says how well each does.

Usage: python examples/marseille.py DATA_FOLDER OUT_FOLDER [TOLLFLOW_COMMAND]

The data are from a study for DIRMED by N. Mony and A. Nicolas (github.com/nicolasmony/CongestionAixMarseille).
They have no licence, so they are not included here. The script needs openpyxl.
"""

import csv
import json
import subprocess
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import openpyxl

Row = dict[str, Any]
MOTORWAYS = {"A50", "A501", "A502"}
# The A50 goes on beyond this node, but the workbook has only the A502 there.
TOWARDS_TOULON = "20"
FOLDS = 5
STEP_S = 360


def read_sheet(book: Path, name: str) -> list[Row]:
    header, *rows = openpyxl.load_workbook(book, data_only=True)[name].iter_rows(values_only=True)
    return [dict(zip(map(str, header), row, strict=True)) for row in rows if row[0] is not None]


def write_table(path: Path, rows: Iterable[Row]) -> None:
    rows = list(rows)
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(dict.fromkeys(key for row in rows for key in row)))
        writer.writeheader()
        writer.writerows(rows)


def readings(path: Path, link: str, source: str, column: str) -> Iterator[Row]:
    """One file's six-minute values, if the file exists."""
    lines = path.read_text(encoding="utf-8").splitlines() if path.exists() else []
    for row in csv.DictReader(lines, delimiter=";"):
        end = 60 * int(row["heure"][:2]) + int(row["heure"][3:]) + STEP_S // 60
        yield {"link": link, "start": row["heure"], "end": f"{end // 60:02}:{end % 60:02}", column: row[source]}


def detector_files(data: Path, arc: Row) -> list[Path]:
    names = [f"{name}_{arc['SENS']}_JOB.csv" for name in str(arc["SIREDO"] or "").split(",")]
    files = [data / "A.Comptages_SIREDO_pleine_voie" / name for name in names]
    files.append(data / "B.Comptages_aux_bretelles" / f"poste{arc['Postes_comptage']}_JOB.csv")
    return [file for file in files if file.exists()]


def build(data: Path, folder: Path) -> tuple[list[Row], list[list[Row]], list[Row]]:
    """Writes the nodes. Returns the links, the counts of each road that has detectors, and the travel times."""
    book = data / "reseau_FCD.xlsx"
    places = {str(node["ID"]): node for node in read_sheet(book, "noeuds")}
    # The street beside the motorway has no counts, so trips start and end at the ramps.
    arcs = [arc for arc in read_sheet(book, "arcs") if not arc["Nom_court"].startswith("D2")]
    main = [arc for arc in arcs if arc["NUM_ROUTE"] in MOTORWAYS]
    sides: dict[str, set[str]] = {}
    for arc in main:
        for end in ("Nstart", "Nend"):
            sides.setdefault(str(arc[end]), set()).add(arc["SENS"])

    def node_of(arc: Row, end: str) -> str:
        """The workbook gives both carriageways one node, which would let traffic turn round."""
        place = str(arc[end])
        if place not in sides:
            return f"{place} {arc['Nom_court']}"
        return f"{place} {arc['SENS'] if arc['SENS'] in sides[place] else min(sides[place])}"

    roads: list[Row] = []
    counts: list[list[Row]] = []
    times: list[Row] = []
    for arc in arcs:
        name, start, finish = arc["Nom_court"], node_of(arc, "Nstart"), node_of(arc, "Nend")
        traits = {"name": arc["NUM_ROUTE"], "lanes": arc["VOIES"], "speed_kmh": arc["VITESSE"], "one_way": True}
        traits |= {"capacity_veh_per_h": 3600 * arc["Capacity"], "part_of": name}
        # Each detector is a link of no length at its road's end, so that each is judged by itself.
        files = detector_files(data, arc)
        links = [name, *(file.stem for file in files)]
        stops = [start, *(f"{arc['Nend']} before {file.stem}" for file in files), finish]
        for link, first, last in zip(links, stops, stops[1:], strict=False):
            roads.append({"id": link, "from": first, "to": last, "length_m": arc["longueur"] * (link == name)} | traits)
        counts.append([row for file in files for row in readings(file, file.stem, "debit", "count_veh")])
        times += readings(data / "C.Donnees_FCD" / f"{name}_JOB.csv", name, "temps_de_parcours", "travel_time_s")

    starts, ends = ({node_of(arc, end) for arc in main} for end in ("Nstart", "Nend"))
    nodes = []
    for node in dict.fromkeys(road[end] for road in roads for end in ("from", "to")):
        place = places[node.split()[0]]
        is_station = "before" not in node and (node not in starts & ends or node.split()[0] == TOWARDS_TOULON)
        nodes.append({"id": node, "x": place["X"], "y": place["Y"], "type": "station" if is_station else "junction"})
    write_table(folder / "nodes.csv", nodes)
    return roads, [rows for rows in counts if rows], times


def with_counted_capacities(links: list[Row], counts: list[list[Row]]) -> Iterator[Row]:
    """The workbook's capacities are nominal, and a road can carry at least what was counted on it."""
    road_of = {link["id"]: link["part_of"] for link in links}
    counted = {road_of[rows[0]["link"]]: max(float(row["count_veh"] or 0) for row in rows) for rows in counts}
    for link in links:
        capacity = max(link["capacity_veh_per_h"], counted.get(link["part_of"], 0) * 3600 / STEP_S)
        yield {key: value for key, value in link.items() if key != "part_of"} | {"capacity_veh_per_h": capacity}


def write_for_fit(data: Path, links: list[Row], times: list[Row], out: Path) -> None:
    """Writes the roads with their nominal capacities, their detectors, and the readings with and without times."""
    arcs = {arc["Nom_court"]: arc for arc in read_sheet(data / "reseau_FCD.xlsx", "arcs")}
    roads: list[Row] = []
    detectors: list[Row] = []
    seen: list[Row] = []
    for road in (link for link in links if link["id"] == link["part_of"]):
        last = [link for link in links if link["part_of"] == road["id"]][-1]
        roads.append({key: value for key, value in road.items() if key != "part_of"} | {"to": last["to"]})
        files = detector_files(data, arcs[road["id"]])
        for place, file in enumerate(files):
            # The workbook does not say where on its road a detector stands.
            at_km = road["length_m"] * (place + 0.5) / len(files) / 1000
            detectors.append({"detector": file.stem, "link": road["id"], "at_km": at_km})
            rows = list(readings(file, file.stem, "debit", "count_veh"))
            has_speeds = "vitesse" in file.read_text(encoding="utf-8")
            for row, speed in zip(rows, readings(file, "", "vitesse", "speed_kmh") if has_speeds else (), strict=False):
                row["speed_kmh"] = speed["speed_kmh"]
            seen += [{"detector": row.pop("link")} | row for row in rows]
    write_table(out / "marseille-a50/roads.csv", roads)
    write_table(out / "detectors.csv", detectors)
    write_table(out / "readings.csv", seen)
    write_table(out / "readings-and-times.csv", seen + times)
    write_table(out / "times.csv", times)


def main() -> None:
    data, out = Path(sys.argv[1]), Path(sys.argv[2])
    tables = out / "marseille-a50"
    links, counts, times = build(data, tables)

    def tollflow(*arguments: object) -> Any:
        command = [*(sys.argv[3:] or ["tollflow"]), *map(str, arguments), "--json"]
        return json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)

    def fit(name: str, used: list[list[Row]], judged: list[Row], *more: str) -> Any:
        counts, observed, scenario = out / f"{name}-counts.csv", out / f"{name}-judged.csv", out / f"{name}.ron"
        write_table(counts, (row for road in used for row in road))
        write_table(observed, judged)
        write_table(tables / "roads.csv", with_counted_capacities(links, used))
        tollflow("import", tables, "--capacity-per", "link", "-o", out / "network.ron")
        tollflow("estimate", out / "network.ron", "--counts", counts, "-o", scenario)
        settings = ("--set", f"sample_interval_s={STEP_S}", "--routing", "static")
        return tollflow("run", scenario, "--observed", observed, "--out", out / name, *settings, *more)["validation"]

    whole = fit("day", counts, [row for road in counts for row in road] + times)
    # All detectors on one road are left out together, or a neighbour would give the answer away.
    folds = []
    for fold in range(FOLDS):
        used = [road for index, road in enumerate(counts) if index % FOLDS != fold]
        folds.append(fit("fold", used, [row for road in counts[fold::FOLDS] for row in road], "--no-plots")["counts"])
    checks = sum(fold["checks"] for fold in folds)
    left_out = {"checks": checks, "good_share": sum(fold["checks"] * fold["good_share"] for fold in folds) / checks}

    write_for_fit(data, links, times, out)
    tollflow("import", tables, "--capacity-per", "link", "-o", out / "nominal.ron")
    fits = {}
    for name in ("readings", "readings-and-times"):
        road = ("--network", out / "nominal.ron", "--stations", out / "detectors.csv")
        found = tollflow("fit", out / f"{name}.csv", *road, "-o", out / f"fit-{name}.ron")
        judged = tollflow("run", found["file"], "--observed", out / "times.csv", "--out", out / f"fit-{name}")
        fits[f"fit to {name}"] = found["validation"] | {"travel_times": judged["validation"]["travel_times"]}
    print(json.dumps(whole | {"counts_left_out": left_out} | fits, indent=2))


if __name__ == "__main__":
    main()
