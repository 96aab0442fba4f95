"""Prints the shape distortion of the regions' largest parts as JSON, by the reference scorer.

    distortion.py TOOLS BASE.geojson CARTOGRAM.geojson

Regions with under a thousandth of the cartogram are left out, and the mean is weighted by area.
"""

import json
import sys
from pathlib import Path

import shapely
from shapely.geometry import shape

tools, base, cartogram = sys.argv[1:]
sys.path.insert(0, tools)
from score import shape_distortion


def features(path):
    return json.loads(Path(path).read_text(encoding="utf-8"))["features"]


def largest_parts(before, after):
    """The largest part on the plain map, and what became of it."""
    old, new = shapely.get_parts(before), shapely.get_parts(after)
    largest = shapely.area(old).argmax()
    # A seam may have covered an islet, and then the parts cannot be matched by their order.
    return old[largest], new[largest if len(old) == len(new) else shapely.area(new).argmax()]


plain, solved = ([shape(one["geometry"]) for one in features(path)] for path in (base, cartogram))
names = [one["properties"].get("name", "") for one in features(base)]
total = sum(region.area for region in solved)
measured = [
    (name, after.area, shape_distortion(*largest_parts(before, after)))
    for name, before, after in zip(names, plain, solved, strict=True)
    if after.area > total / 1000
]
weight = sum(area for _, area, _ in measured)
mean = sum(area * distortion for _, area, distortion in measured) / weight
overlap = 1 - shapely.union_all(shapely.make_valid(solved)).area / total
by_name = {name: distortion for name, _, distortion in measured}
print(json.dumps({**by_name, "mean": mean, "overlap": overlap}))
