// Measures the polygons that a page draws, at its dates and between them. page.py runs it with the player.
(player) => {
  const { data, land, transport } = player;
  const valuesAt = (date) => {
    const sheet = data.sheets[transport.stills.pictureAt(date, 0).maps[0].sheet];
    const number = (row) => Number(sheet.values[row].replace(/[^0-9.]/g, ""));
    return new Map(sheet.regions.map((region, row) => [region, number(row)]));
  };
  const areasAt = (sample) => {
    const { strata, points, holders } = transport.series.pictureAt(sample, 0).maps[0];
    const areas = new Map();
    for (const { parcel, rings } of strata.flatMap((stratum) => stratum.bodies)) {
      let twice = 0;
      for (const ring of rings.map((path) => land.paths[path])) {
        for (let at = 1; at < ring.length; at++) {
          const [from, to] = [2 * ring[at - 1], 2 * ring[at]];
          twice += points[from] * points[to + 1] - points[to] * points[from + 1];
        }
      }
      areas.set(holders[parcel], (areas.get(holders[parcel]) ?? 0) + Math.abs(twice) / 2);
    }
    return areas;
  };
  const instants = [];
  for (let date = 0; date + 1 < data.dates.length; date++) {
    const [before, after] = [valuesAt(date), valuesAt(date + 1)];
    // While borders change, a value belongs to other land on either side.
    const hasTheSameRegions =
      before.size === after.size && [...before.keys()].every((region) => after.has(region));
    for (const along of hasTheSameRegions ? [0, 0.13, 0.37, 0.5, 0.81] : [0]) {
      const between = (from, to) => from * (1 - along) + to * along;
      const areas = areasAt(between(data.dates[date].sample, data.dates[date + 1].sample));
      const counted = [...areas].filter(
        ([region]) => before.get(region) > 0 && after.get(region) > 0,
      );
      instants.push(
        counted.map(([region, area]) => [area, between(before.get(region), after.get(region))]),
      );
    }
  }
  return instants;
};
