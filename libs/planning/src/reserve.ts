import { patrolSettingsSchema, type Plan, type PlanOptions, type Tour } from '@picket/contracts';

/** The range that a tour uses up: in wind, its length through the air. */
export function rangeUsedM({ lengthM, durationS }: Tour, speedMps: number, { wind }: PlanOptions): number {
  return wind ? durationS * speedMps : lengthM;
}

/** A plan may use all of the range. A patrol keeps a reserve, and an exported mission would keep none. */
export function reserveWarnings({ tours }: Pick<Plan, 'tours'>, options: PlanOptions): string[] {
  const { reservePercent } = patrolSettingsSchema.parse({});
  const own = new Map(options.vehicles.map((vehicle) => [vehicle.uav, vehicle]));
  const tight = tours.filter((tour) => {
    const { rangeM = options.rangeM ?? Infinity, speedMps = options.speedMps } = own.get(tour.uav) ?? {};
    return rangeUsedM(tour, speedMps, options) > rangeM * (1 - reservePercent / 100);
  });
  if (tight.length === 0) return [];
  return [
    `${tight.length} of ${tours.length} tours leave less than ${reservePercent} % of the range. A patrol cuts such tours to keep its reserve, and an exported mission does not.`,
  ];
}
