import { patrolSettingsSchema, type Plan, type PlanOptions } from '@picket/contracts';

/** A plan may use all of the range. A patrol keeps a reserve, and an exported mission would keep none. */
export function reserveWarnings({ tours }: Pick<Plan, 'tours'>, options: PlanOptions): string[] {
  const { reservePercent } = patrolSettingsSchema.parse({});
  const own = new Map(options.vehicles.map((vehicle) => [vehicle.uav, vehicle]));
  const tight = tours.filter(({ uav, lengthM, durationS }) => {
    const { rangeM = options.rangeM ?? Infinity, speedMps = options.speedMps } = own.get(uav) ?? {};
    return (options.wind ? durationS * speedMps : lengthM) > rangeM * (1 - reservePercent / 100);
  });
  if (tight.length === 0) return [];
  return [
    `${tight.length} of ${tours.length} tours leave less than ${reservePercent} % of the range. A patrol cuts such tours to keep its reserve, and an exported mission does not.`,
  ];
}
