import { flyADay, REVISIT_S } from '../test/scenarios/world/day.js';

const heapsMiB: number[] = [];
const { counts, oldestS } = await flyADay(() => {
  gc!();
  heapsMiB.push(process.memoryUsage().heapUsed / 2 ** 20);
});
const atHour = (hour: number): number => heapsMiB[hour - 1]!;
console.log(
  `${counts['round-started']!} rounds, ${counts['took-off']!} flights, ${counts.dropout!} dropouts.`,
);
console.log(`Longest that any part of a zone really waited: ${oldestS.toFixed(0)} s of ${REVISIT_S} s.`);
console.log(
  `Heap in MiB at hours 2, 12 and 24: ${[2, 12, 24].map((hour) => atHour(hour).toFixed(1)).join(', ')}.`,
);
console.log(`Hour 24 against hour 2: ${(atHour(24) / atHour(2)).toFixed(2)}.`);
