import type { PlanTable } from '@picket/contracts';

/**
 * The paper's rule as a mixed-integer program in LP format. Binary y{u}_{b} says that UAV u's run ends with zone
 * b, so each tour's length is linear in the choices of two UAVs, and no big-M constraint is needed.
 */
export function integerProgram({ zoneLengths, depots }: PlanTable): string {
  const uavs = depots.flatMap((depot) => Array.from({ length: depot.uavs }, () => depot));
  const sumsM = [0];
  for (const lengthM of zoneLengths) sumsM.push(sumsM.at(-1)! + lengthM);
  // UAV 0 stands for the start of the corridor. Every other one leaves a zone for each that follows it.
  const ends = (uav: number): number[] => {
    if (uav === 0) return [0];
    if (uav === uavs.length) return [zoneLengths.length];
    return Array.from({ length: zoneLengths.length - uavs.length + 1 }, (_, i) => uav + i);
  };
  const sum = (uav: number, factor: (end: number) => number): string =>
    ends(uav)
      .map((end) => `${factor(end) < 0 ? '-' : '+'} ${Math.abs(factor(end))} y${uav}_${end}`)
      .join('\n ');

  const constraints = uavs.flatMap(({ toZone, fromZone }, before) => [
    `${sum(before + 1, () => 1)} = 1`,
    `${sum(before + 1, (end) => end)} ${sum(before, (end) => -end)} >= 1`,
    `${sum(before, (end) => toZone[end]! - sumsM[end]!)} ${sum(before + 1, (end) => sumsM[end]! + fromZone[end - 1]!)} - longest <= 0`,
  ]);
  const binaries = [0, ...uavs.map((_, i) => i + 1)].flatMap((uav) =>
    ends(uav).map((end) => `y${uav}_${end}`),
  );
  return ['Minimize', 'longest', 'Subject To', 'y0_0 = 1', ...constraints, 'Binary', ...binaries, 'End'].join(
    '\n',
  );
}
