import type { Airspace } from '@picket/airspace';
import { InputError, type Preflight, type VehicleSetting, type WayHome } from '@picket/contracts';
import type { Clock, RemoteVehicle, Station } from '@picket/mavlink';
import { areaCautions, briefRound, type Candidate } from '@picket/patrol';
import { applyAdvisedSettings } from './advised-settings.js';
import { muster } from './muster.js';
import type { PatrolBrief } from './ports.js';

/** The vehicles before a dispatch: which there are, their preflight, and their settings. */
export class Apron {
  /** By vehicle, from its last preflight: what its failsafes are advised for. */
  private readonly waysHome = new Map<string, WayHome>();

  constructor(
    private readonly station: Station,
    private readonly clock: Clock,
    private readonly airspace: Airspace,
    private readonly patrolOf: (vehicleId: string) => string | undefined,
  ) {}

  /** The preflight checks that need no question to the vehicles. */
  muster(brief: PatrolBrief, vehicleIds?: readonly string[]): Preflight {
    return muster(brief, this.candidates(vehicleIds), this.clock.nowMs()).preflight;
  }

  async preflight(brief: PatrolBrief, vehicleIds?: readonly string[]): Promise<Preflight> {
    const atDepots = await this.hearParameters(brief, vehicleIds);
    const first = this.candidates(vehicleIds);
    const { recruits, zones, landscape } = muster(brief, first, this.clock.nowMs());
    const reports = new Map(first.map(({ report }) => [report.id, report]));
    const site = { ...brief, zones, landscape };
    const { schedule, cautions, waysHome } = briefRound(site, recruits, reports, this.airspace);
    cautions.push(...areaCautions(site, this.clock.nowMs(), schedule.roundS));
    for (const [vehicleId, way] of waysHome) this.waysHome.set(vehicleId, way);

    const settings = new Map<string, VehicleSetting[]>();
    await Promise.all(
      atDepots.map(async (vehicleId) => {
        const result = await this.vehicle(vehicleId).readSettings(this.waysHome.get(vehicleId));
        if (result.ok) settings.set(vehicleId, result.settings);
      }),
    );
    const candidates = this.candidates(vehicleIds).map((candidate) => ({
      ...candidate,
      settings: settings.get(candidate.report.id),
    }));
    const { preflight } = muster(brief, candidates, this.clock.nowMs());
    const warnings = [...cautions.map(({ text }) => text), ...preflight.warnings];
    return { ...preflight, warnings, cautions, schedule };
  }

  async applyAdvisedSettings(vehicleId: string, parameters: readonly string[]): Promise<VehicleSetting[]> {
    return applyAdvisedSettings(this.vehicle(vehicleId), parameters, this.waysHome.get(vehicleId));
  }

  /** A round is timed by the vehicles' own parameters. Gives the vehicles that stand at the depots. */
  async hearParameters(brief: PatrolBrief, vehicleIds?: readonly string[]): Promise<string[]> {
    const ids = this.muster(brief, vehicleIds).vehicles.flatMap(({ vehicleId, depot }) =>
      depot ? vehicleId : [],
    );
    await Promise.all(ids.map((id) => this.vehicle(id).whenParametersRead()));
    return ids;
  }

  candidates(vehicleIds?: readonly string[]): Candidate[] {
    const reports = vehicleIds
      ? [...new Set(vehicleIds)].map((id) => this.vehicle(id).report())
      : [...this.station.vehicles.values()].map((vehicle) => vehicle.report());
    return reports.map((report) => ({ report, busyIn: this.patrolOf(report.id) }));
  }

  vehicle(id: string): RemoteVehicle {
    const vehicle = this.station.vehicles.get(id);
    if (!vehicle) throw new InputError(`No vehicle ${id} has been heard.`, 'vehicleId');
    return vehicle;
  }
}
