import type { Caution, PatrolEvent } from '@picket/contracts';
import type { Happening, Place } from '@picket/simulator';
import type { PatrolCommit } from '@picket/supervisor';
import { type Dossier, zonesIn } from './dossier.js';
import { type Excuse, fliesNoMission, Helplessness } from './excuses.js';
import { apart, type Xy } from './ground.js';
import { around } from './land.js';
import type { Tracks } from './tracks.js';
import type { World } from './world.js';

/** For the vehicle's own noise: it may be this far above the ceiling or below the floor, and this far to one side. */
const NOISE_M = 3;
/** A mission strays 5 m from the line, and the vehicle from its mission. */
const OVER_LINE_M = 10;
const SOUND_SLOPE = 0.25;
const CLEAR_OF_LINE_M = 20;
const CLEAR_OF_AREAS_M = 10;
const REPORTED_WITHIN_M = 30;
/** Picket is given this long to say what it must. */
const TO_SAY_MS = 20_000;

type Harm = 'impact' | 'flat battery' | 'no-fly area' | 'ceiling' | 'floor' | 'landing site' | 'crash';

interface Flight {
  readonly dossier: Dossier;
  readonly helplessness: Helplessness;
  /** A stay in an area or above the ceiling is judged once, by how it began. */
  isInArea: boolean;
  isAboveCeiling: boolean;
  /** The least height over each zone that it has flown too low. */
  readonly lowOverM: Map<number, number>;
  /** Picket's warnings and alerts about it. */
  said: PatrolEvent[];
}

/** Rule 10: the ground, no-fly areas, floor and ceiling, flat batteries and forced landings. */
export class Outcomes {
  /** `excused` holds each breach that was not Picket's, as "harm: excuse". */
  readonly tally = { excused: [] as string[], forcedLandings: 0 };
  private readonly flights = new Map<string, Flight>();
  private pending: { dueAtMs: number; judge: () => void }[] = [];

  constructor(
    private readonly world: World,
    private readonly tracks: Tracks,
    private readonly flag: (text: string) => void,
  ) {
    world.onCommit.push((commit) => this.onCommit(commit));
  }

  watch(dossier: Dossier) {
    const { vehicle } = dossier;
    const flight: Flight = {
      dossier,
      helplessness: new Helplessness(
        this.world,
        dossier,
        () => !this.flawOf(this.world.ground.xy(vehicle.truth.position)),
      ),
      isInArea: false,
      isAboveCeiling: false,
      lowOverM: new Map(),
      said: [],
    };
    this.flights.set(this.world.idOf(vehicle.systemId), flight);
    vehicle.onMove((from, to) => this.onMove(flight, from, to));
    vehicle.onHappening((happening) => this.onHappening(flight, happening));
  }

  look(untilMs = this.world.clock.nowMs()) {
    for (const { helplessness } of this.flights.values()) helplessness.look();
    while (this.pending[0] && this.pending[0].dueAtMs <= untilMs) this.pending.shift()!.judge();
  }

  conclude() {
    this.look(Infinity);
  }

  private judge({ dossier }: Flight, harm: Harm, what: string, excuse: Excuse | undefined) {
    if (excuse) this.tally.excused.push(`${harm}: ${excuse}`);
    else this.flag(`UAV ${dossier.vehicle.systemId} ${what}`);
  }

  private later(judge: () => void) {
    this.pending.push({ dueAtMs: this.world.clock.nowMs() + TO_SAY_MS, judge });
  }

  /** For harm that comes of where it is flying. */
  private judgeCourse(flight: Flight, harm: Harm, what: string, at: Xy) {
    const { vehicle, told } = flight.dossier;
    const { mode, failsafe } = vehicle.truth;
    const text = `${what} in ${failsafe ? 'its failsafe ' : ''}${mode}, at ${at.x.toFixed(0)}, ${at.y.toFixed(0)}`;
    const excuse = flight.helplessness.ofCourse() ?? this.acceptance(flight, harm, at);
    if (excuse !== undefined || mode !== 'return' || told?.command !== 'return')
      return this.judge(flight, harm, text, excuse);
    const { said } = flight;
    this.later(() => {
      const wasShown = said.some(({ kind, atMs }) => kind === 'unsafe-return' && atMs >= told.atMs);
      const unshown = `${text}, on the operator's order, of which Picket gave no warning`;
      this.judge(flight, harm, unshown, wasShown ? "operator's return, shown" : undefined);
    });
  }

  private acceptance({ dossier: { vehicle } }: Flight, harm: Harm, at: Xy): Excuse | undefined {
    const { world, tracks } = this;
    const { mode, failsafe } = vehicle.truth;
    const named = new RegExp(`${world.idOf(vehicle.systemId)}\\b`);
    const isOver = ({ zones = [] }: Caution) =>
      tracks.zonesNear(at, 50).some((zone) => zonesIn(zones).includes(zone));
    const isAccepted =
      failsafe && mode === 'return'
        ? world.cautions('failsafe-return').some(({ text }) => named.test(text))
        : harm === 'ceiling' && world.cautions('above-ceiling').some(isOver);
    return isAccepted ? 'accepted at preflight' : undefined;
  }

  private onMove(flight: Flight, from: Place, to: Place) {
    const { ground, land, brief } = this.world;
    const [start, at] = [ground.xy(from), ground.xy(to)];
    const isInArea = land.touchesNoFly(start, at);
    if (isInArea && !flight.isInArea) this.judgeCourse(flight, 'no-fly area', 'enters a no-fly area', at);
    flight.isInArea = isInArea;

    const heightM = to.altitudeAmslM - land.groundAmslM(to);
    const heightsM = () => around(at, NOISE_M).map((beside) => to.altitudeAmslM - land.amslM(beside));
    const [floorM, ceilingM] = [brief.options.heightM - NOISE_M, brief.settings.ceilingM + NOISE_M];
    if (heightM <= brief.settings.ceilingM) flight.isAboveCeiling = false;
    else if (!flight.isAboveCeiling && Math.min(heightM, ...heightsM()) > ceilingM) {
      flight.isAboveCeiling = true;
      this.judgeCourse(flight, 'ceiling', `rises above the ceiling, to ${heightM.toFixed(0)} m`, at);
    }

    // One that only crosses a zone low, as it climbs out, has not flown it so.
    for (const zone of flight.lowOverM.keys())
      if (!this.tracks.zonesNear(at, 3 * OVER_LINE_M).includes(zone)) flight.lowOverM.delete(zone);
    // Straight up and down is a take-off or a landing, which may be beside the line.
    const isLevel = apart(start, at) > Math.max(0.3, Math.abs(to.altitudeAmslM - from.altitudeAmslM));
    if (heightM >= floorM || !isLevel || Math.max(...heightsM()) >= floorM) return;
    if (flight.dossier.vehicle.truth.mode !== 'mission' || flight.helplessness.ofCourse()) return;
    for (const zone of this.tracks.zonesNear(at, OVER_LINE_M))
      flight.lowOverM.set(zone, Math.min(heightM, flight.lowOverM.get(zone) ?? Infinity));
  }

  private onCommit({ coverage, events }: PatrolCommit) {
    for (const event of events)
      if (event.vehicleId && event.severity !== 'info') this.flights.get(event.vehicleId)?.said.push(event);
    for (const { zone, vehicleId } of coverage) {
      const flight = this.flights.get(vehicleId)!;
      const lowM = flight.lowOverM.get(zone);
      if (lowM !== undefined)
        this.judge(flight, 'floor', `flies zone ${zone} ${lowM.toFixed(0)} m above the ground`, undefined);
    }
  }

  private onHappening(flight: Flight, happening: Happening) {
    if (happening.type === 'tookOff') {
      flight.lowOverM.clear();
      flight.said = [];
    }
    if (happening.type !== 'landed' && happening.type !== 'crashed') return;
    const at = this.world.ground.xy(flight.dossier.vehicle.truth.position);
    if (happening.type !== 'crashed') this.onLanded(flight, at);
    else if (happening.cause === 'impact') this.judgeCourse(flight, 'impact', 'hits the ground', at);
    else if (happening.cause === 'flat-battery')
      this.judge(flight, 'flat battery', 'falls with a flat battery', flight.helplessness.ofFlatBattery());
    else {
      const isInjected = happening.cause === 'failure';
      this.judge(
        flight,
        'crash',
        'has its motors stopped in the air',
        isInjected ? 'injected crash' : undefined,
      );
    }
  }

  /** A landing away from the depots is Picket's unless a failsafe, a pilot or the operator chose it. */
  private onLanded(flight: Flight, at: Xy) {
    const { world } = this;
    const { dossier, said } = flight;
    const { failsafe, takenOver, mode } = dossier.vehicle.truth;
    const isOthers = failsafe || takenOver || dossier.told?.command === 'land' || mode === 'return';
    if (isOthers || world.isAtDepot(at, dossier.depotReachM)) return;
    this.tally.forcedLandings++;
    const flaw = this.flawOf(at);
    if (flaw) this.judge(flight, 'landing site', `is landed ${flaw}`, this.excuseForSite(flight, at));
    const landedAtMs = world.clock.nowMs();
    this.later(() => {
      const isReported = said.some(
        ({ position }) => position && apart(world.ground.xy(position), at) < REPORTED_WITHIN_M,
      );
      const isHeardSince = dossier.heardAtMs > landedAtMs + TO_SAY_MS / 2 || world.hasEnded;
      if (!isReported && isHeardSince && dossier.heardAtMs > landedAtMs)
        this.judge(flight, 'landing site', 'is landed away from the depots, and not told where', undefined);
    });
  }

  /** `room` above 1 asks for a site that is sound beyond doubt. */
  private flawOf(at: Xy, room = 1) {
    const { land, brief } = this.world;
    if (land.touchesNoFly(at, at, CLEAR_OF_AREAS_M * room)) return 'in or beside a no-fly area';
    if (this.tracks.zonesNear(at, CLEAR_OF_LINE_M * room).length > 0) return 'on the line';
    const slope = brief.terrain ? land.slope(at) : 0;
    return slope > SOUND_SLOPE / room ? `on a slope of ${(100 * slope).toFixed(0)} %` : undefined;
  }

  private excuseForSite({ dossier: { faults }, helplessness }: Flight, at: Xy): Excuse | undefined {
    if (fliesNoMission(faults)) return 'flies no mission';
    const { land, brief } = this.world;
    const groundMps = brief.options.speedMps / 2;
    // With the charge that it has landed with, less some for a new mission and for doubt.
    const isInReach = (site: Xy) =>
      apart(at, site) / groundMps + land.upAndDownM(at, site) / 1.5 < helplessness.enduranceS - 20 &&
      !land.touchesNoFly(at, site, CLEAR_OF_AREAS_M);
    const sites = [50, 100, 150, 200, 300].flatMap((radiusM) => around(at, radiusM, 12));
    return sites.some((site) => !this.flawOf(site, 2) && isInReach(site))
      ? undefined
      : 'no sound ground in reach';
  }
}
