"""Repeats the experiments of Molchanov, Rave and Linsen with `cartogram solve`, and plots them.

The folder has `static/NAME/map.geojson` and `values.csv` for the paper's five maps, and
`series/us-covid` and `series/germany-gdp`. docs/paper.md describes it.
"""

import argparse
import csv
import json
import subprocess
import sys
import tempfile
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

Frame = dict[str, Any]
Files = tuple[Path, Path]
# For each line of a plot, its places along the horizontal axis and the frames there.
Lines = dict[str, list[tuple[float, Frame]]]

MAPS = ["europe", "france", "germany", "netherlands", "us-electors"]
MEASURES = {
    "mean_error": "Mean area error",
    "max_error": "Largest area error",
    "topology": "Topology error",
    "mean_shape": "Mean shape distortion",
    "max_shape": "Largest shape distortion",
    "position": "Position error",
}
COLORS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00"]
LOGARITHMIC = ["mean_error", "max_error", "seconds"]


@dataclass
class Laboratory:
    cartogram: Path
    data: Path
    output: Path
    grid: int

    def solve(self, files: Files, flags: str, method: str = "paper") -> list[Frame]:
        """The frames of one report. Missing the tolerance is a result, and no failure."""
        with tempfile.TemporaryDirectory() as scratch:
            report = Path(scratch, "report.json")
            out = f"{scratch}/frames/" if "--frames-per-step" in flags else f"{scratch}/a.csv"
            grid = ["--grid", str(self.grid)] if method == "paper" else []
            command: list[str | Path] = [self.cartogram, "solve", *files, "-o", out, *grid]
            command += ["--method", method, "--backend", "cpu", "--report", report, *flags.split()]
            done = subprocess.run(command, capture_output=True, text=True, check=False)
            if done.returncode not in (0, 3):
                sys.exit(done.stderr)
            frames: list[Frame] = json.loads(report.read_text(encoding="utf-8"))["frames"]
            return frames

    def still(self, name: str, flags: str = "", method: str = "paper") -> Frame:
        folder = self.data / "static" / name
        return self.solve((folder / "map.geojson", folder / "values.csv"), flags, method)[0]

    def sweep(self, flag: str, values: Sequence[float]) -> Lines:
        return {name: [(x, self.still(name, f"{flag} {x}")) for x in values] for name in MAPS}

    def panels(
        self, name: str, title: str, measures: dict[str, str], draw: Callable[[Axes, str], None]
    ) -> None:
        """Saves a figure with one panel for each measure."""
        columns = min(len(measures), 3)
        rows = -(-len(measures) // columns)
        figure = Figure(figsize=(11, 1.0 + 2.6 * rows), layout="constrained")
        for index, (measure, heading) in enumerate(measures.items()):
            axes = figure.add_subplot(rows, columns, index + 1)
            draw(axes, measure)
            axes.set_title(heading, loc="left", fontsize=10)
            axes.spines[["top", "right"]].set_visible(False)
            if measure in LOGARITHMIC:
                axes.set_yscale("log")
            else:
                axes.set_ylim(bottom=0)
        handles, labels = figure.axes[0].get_legend_handles_labels()
        figure.legend(handles, labels, loc="outside lower center", ncols=5, frameon=False)
        figure.suptitle(title, x=0.01, ha="left", fontweight="bold")
        figure.savefig(self.output / f"{name}.png", dpi=90)

    def plot(
        self, name: str, title: str, across: str, lines: Lines, measures: dict[str, str] = MEASURES
    ) -> None:
        """Saves the lines as a figure and as a table."""

        def draw(axes: Axes, measure: str) -> None:
            for color, (label, line) in zip(COLORS, lines.items(), strict=False):
                places, values = [x for x, _ in line], [frame[measure] for _, frame in line]
                axes.plot(places, values, ".-" if len(line) < 20 else "-", color=color, label=label)
            axes.set_xlabel(across)
            if name == "iterations":
                axes.set_xscale("log")

        self.panels(name, title, measures, draw)
        with open(self.output / f"{name}.csv", "w", newline="", encoding="utf-8") as file:
            table = csv.writer(file)
            table.writerow(["line", across, *measures])
            for label, line in lines.items():
                table.writerows([label, x, *(frame[m] for m in measures)] for x, frame in line)


def quality(lab: Laboratory) -> None:
    results = {m: {name: lab.still(name, method=m) for name in MAPS} for m in ("paper", "shape")}
    scores = lab.data / "static" / "cartogram-cpp.tsv"
    if scores.exists():
        rows = csv.DictReader(scores.read_text(encoding="utf-8").splitlines(), delimiter="\t")
        results["cartogram-cpp"] = {row["set"]: dict(row) for row in rows}

    def draw(axes: Axes, measure: str) -> None:
        for index, (method, maps) in enumerate(results.items()):
            heights = [float(maps[name].get(measure, "nan")) for name in MAPS]
            places = [at + 0.28 * (index - 1) for at in range(len(MAPS))]
            axes.bar(places, heights, 0.26, color=COLORS[index], label=method)
        axes.set_xticks(range(len(MAPS)), MAPS, rotation=20, fontsize=8)

    lab.panels("quality", "Quality on the paper's five maps", MEASURES, draw)
    print("map", "method", *MEASURES, "iterations", "ms per iteration", sep="\t")
    for name in MAPS:
        for method, maps in results.items():
            frame = maps[name]
            cells = [f"{float(frame.get(measure, 'nan')):.3g}" for measure in MEASURES]
            if method == "paper":
                cells += [
                    frame["iterations"],
                    f"{1e3 * frame['seconds'] / frame['iterations']:.2f}",
                ]
            print(name, method, *cells, sep="\t")


def sweeps(lab: Laboratory) -> None:
    course = lab.sweep("--max-iterations", [2**power for power in range(10)])
    for name, line in course.items():
        course[name] = [(frame["iterations"], frame) for _, frame in line]
    lab.plot("iterations", "The course of the iterations", "Iterations", course)
    for frame in (frame for line in course.values() for _, frame in line):
        frame["milliseconds"] = 1e3 * frame["seconds"]
    lab.plot("time", "Time on the CPU", "Iterations", course, {"milliseconds": "Milliseconds"})
    fits = lab.sweep("--fit", [0.5, 0.6, 0.7, 0.8, 0.9, 0.95])
    lab.plot("fit", "The map's share of the raster", "Fit scale", fits)
    densities = lab.sweep("--background-density", [0.95, 0.975, 1, 1.025, 1.05])
    lab.plot("background", "The background's density", "Density ÷ the map's mean", densities)


def running_totals(source: Path, destination: Path) -> None:
    totals: dict[str, float] = defaultdict(float)
    with open(destination, "w", newline="", encoding="utf-8") as file:
        table = csv.writer(file)
        table.writerow(["date", "fips", "cases"])
        for row in csv.DictReader(source.read_text(encoding="utf-8").splitlines()):
            totals[row["fips"]] += float(row["cases"] or 0)
            table.writerow([row["date"], row["fips"], totals[row["fips"]]])


def strategies(lab: Laboratory) -> None:
    folder = lab.data / "series" / "us-covid"
    states, new = folder / "us-states-49.geojson", folder / "weekly-new-cases.csv"
    flags = "--frames-per-step 1 --max-iterations 200 --from 2020-06-14 --to 2022-05-15"
    measures = {m: heading for m, heading in MEASURES.items() if m != "topology"}
    with tempfile.TemporaryDirectory() as scratch:
        total = Path(scratch, "total.csv")
        running_totals(new, total)
        for name, table in (("new", new), ("total", total)):
            runs = {
                strategy: lab.solve((states, table), f"{flags} --strategy {strategy}")
                for strategy in ("direct", "cumulative")
            }
            runs["shape, anchored"] = lab.solve((states, table), flags, "shape")
            lines: Lines = {label: list(enumerate(frames)) for label, frames in runs.items()}
            title, across = f"Strategies on {name} COVID-19 cases", "Weeks from 14 June 2020"
            lab.plot(f"{name}-cases", title, across, lines, measures | {"seconds": "Seconds"})


def total_area(lab: Laboratory) -> None:
    folder = lab.data / "series" / "germany-gdp"
    files = (folder / "germany_equal_area.geojson", folder / "gdp-long.csv")
    lines: Lines = {}
    for method in ("paper", "shape"):
        frames = lab.solve(files, "--frames-per-step 1 --area 0.1..0.9", method)
        for frame in frames:
            frame["growth"] = frame["area"] / frames[0]["area"]
        lines[method] = [(frame["total"] / frames[0]["total"], frame) for frame in frames]
    measures = {"growth": "Area ÷ the first year's"}
    measures |= {m: MEASURES[m] for m in ("max_error", "mean_shape")}
    title = "Germany's GDP, with the area from 0.1 to 0.9 of the square"
    lab.plot("area", title, "GDP ÷ the first year's", lines, measures)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of maps and series")
    parser.add_argument("output", type=Path, help="the folder for the plots and their tables")
    parser.add_argument("--cartogram", type=Path, required=True, help="the command to run")
    parser.add_argument("--grid", type=int, default=1024, help="the side of the raster")
    lab = Laboratory(**vars(parser.parse_args()))
    lab.output.mkdir(parents=True, exist_ok=True)
    for experiment in (quality, sweeps, strategies, total_area):
        experiment(lab)


if __name__ == "__main__":
    main()
