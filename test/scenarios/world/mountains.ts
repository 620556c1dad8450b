import type { Terrain } from '@picket/geo';
import type { Dice } from './dice.js';
import type { Ground, Xy } from './ground.js';

/** As SRTM's. */
const CELL_M = 30;

/** A terrain file of the given heights, that reaches `marginM` beyond the places. */
export function terrainOf(
  ground: Ground,
  places: readonly (readonly [number, number])[],
  amslM: (at: Xy) => number,
  marginM = 1200,
): Terrain {
  const [xs, ys] = [places.map(([x]) => x), places.map(([, y]) => y)];
  const [west, north] = [Math.min(...xs) - marginM, Math.max(...ys) + marginM];
  const columns = Math.ceil((Math.max(...xs) + marginM - west) / CELL_M) + 1;
  const rows = Math.ceil((north - Math.min(...ys) + marginM) / CELL_M) + 1;
  const heightsAmslM = new Float32Array(rows * columns);
  for (let row = 0; row < rows; row++)
    for (let column = 0; column < columns; column++)
      heightsAmslM[row * columns + column] = amslM({ x: west + column * CELL_M, y: north - row * CELL_M });
  const { origin } = ground;
  const [latStepDeg, lonStepDeg] = [
    ground.at(0, CELL_M).lat - origin.lat,
    (ground.at(CELL_M, 0).lon - origin.lon + 360) % 360,
  ];
  const [northLat, westLon] = [ground.at(0, north).lat, ground.at(west, 0).lon];
  return {
    grids: [{ name: 'generated', northLat, westLon, latStepDeg, lonStepDeg, rows, columns, heightsAmslM }],
  };
}

/** Ridges that cross one another, with slopes of up to 60 %. Some have a cliff, clear of the depots. */
export function randomMountains(
  dice: Dice,
  line: readonly [number, number][],
  depots: readonly [number, number][],
) {
  const steepest = dice.between(0.35, 0.6);
  const ridges = [0.55, 0.3, 0.15].map((share, i) => {
    const [perM, heading] = [(2 * Math.PI * (i + 1)) / dice.between(1000, 2200), dice.between(0, 7)];
    const [east, north] = [perM * Math.cos(heading), perM * Math.sin(heading)];
    return { east, north, phase: dice.between(0, 7), heightM: (steepest * share) / perM };
  });
  const [[edgeX, edgeY], facing] = [dice.pick(line), dice.between(0, 7)];
  const [east, north] = [Math.cos(facing), Math.sin(facing)];
  const beyondM = (x: number, y: number) => (x - edgeX) * east + (y - edgeY) * north;
  const hasCliff = dice.chance(0.35) && depots.every(([x, y]) => Math.abs(beyondM(x, y)) > 120);
  const cliffM = hasCliff ? dice.between(30, 90) : 0;
  return ({ x, y }: Xy) => {
    let amslM = beyondM(x, y) > 0 ? 900 + cliffM : 900;
    for (const ridge of ridges)
      amslM += ridge.heightM * Math.sin(ridge.east * x + ridge.north * y + ridge.phase);
    return amslM;
  };
}
