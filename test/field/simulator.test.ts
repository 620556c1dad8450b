import { readFileSync } from 'node:fs';
import { destination, type LatLon } from '@picket/geo';
import { coordinates, decode, Encoder, Framer, type Message, readTlog, VirtualClock } from '@picket/mavlink';
import { type MemoryVehicleOptions, SimulatedVehicle } from '@picket/simulator';
import { describe, expect, it } from 'vitest';
import { HOME, land, speed, takeOff, waypoint } from '../../libs/simulator/src/testing/missions.js';
import { Rig } from '../../libs/simulator/src/testing/rig.js';

/*
 * The station's frames of each recording are played, byte for byte and at their recorded times, into a
 * simulated vehicle that stands where the real one stood. These sequences must then equal the real ones:
 *
 * answers   every COMMAND_ACK (command, result), MISSION_ACK (list, result, id) and MISSION_COUNT (list, count, id)
 * requests  each request for an item (kind of message, list, index), without immediate repeats
 * items     every item sent by the vehicle (all fields; of ArduPilot's home item not the place)
 * modes     each change of custom mode, armed flag and critical status, asked for whenever the real one
 *           sent a HEARTBEAT
 * lists     each change of the total and the three ids in MISSION_CURRENT
 * events    the EVENT ids listed below, and
 * texts     the texts listed below: the reasons that a station acts on
 *
 * The time of each flight, from arming to disarming, must be within 12 s of the real one, or 5 %.
 *
 * Not compared: other times, positions, the progress through a mission, other texts and events, and the answers to
 * SET_MESSAGE_INTERVAL, which name many streams that the simulator lacks, and to INJECT_FAILURE.
 */
const REASON_EVENTS = [
  22901736, 33440290, 28985965, 29001630, 19608877, 25297520, 27571288, 28993875, 23844490, 16910493,
  25868725, 20167372, 30345769, 27750677,
];
const REASON_TEXTS =
  /^(Geofence violation|Arm: |Auto: |Mode change|Mission upload timeout|Only \d+|GCS Failsafe|Auto mission changed but)/;

const RECORDINGS = new URL('../../../shared/data/recordings/', import.meta.url);
const UNCOMPARED_COMMANDS = [511, 420];
const ASK_FOR_HEARTBEAT = { name: 'COMMAND_LONG', command: 512, param1: 0 } as const;

class Transcript {
  readonly lines = {
    answers: [],
    requests: [],
    items: [],
    modes: [],
    lists: [],
    events: [],
    texts: [],
  } as Record<string, string[]>;

  readonly flightsS: number[] = [];
  private armedAtMs: number | undefined;

  constructor(
    private readonly isPx4: boolean,
    private readonly clock: VirtualClock,
  ) {}

  private time(isArmed: boolean) {
    if (!isArmed && this.armedAtMs !== undefined)
      this.flightsS.push((this.clock.nowMs() - this.armedAtMs) / 1000);
    this.armedAtMs = isArmed ? (this.armedAtMs ?? this.clock.nowMs()) : undefined;
  }

  note(message: Message) {
    const { answers, requests, items, modes, lists, events, texts } = this.lines;
    const change = (lines: string[], line: string) => lines.at(-1) !== line && lines.push(line);
    switch (message.name) {
      case 'COMMAND_ACK':
        if (!UNCOMPARED_COMMANDS.includes(message.command))
          answers.push(`command ${message.command}: ${message.result}`);
        break;
      case 'MISSION_ACK':
        answers.push(`list ${message.missionType}: result ${message.type}, id ${message.opaqueId}`);
        break;
      case 'MISSION_COUNT':
        answers.push(`list ${message.missionType}: ${message.count} items, id ${message.opaqueId}`);
        break;
      case 'MISSION_REQUEST':
      case 'MISSION_REQUEST_INT':
        change(requests, `${message.name} list ${message.missionType} item ${message.seq}`);
        break;
      case 'MISSION_ITEM_INT': {
        const isHome = !this.isPx4 && message.missionType === 0 && message.seq === 0;
        const fields = Object.entries({ ...message, ...(isHome && { x: 0, y: 0, z: 0 }) });
        items.push(
          fields
            .map(([name, value]) => `${name}=${typeof value === 'number' ? +value.toFixed(2) : value}`)
            .join(' '),
        );
        break;
      }
      case 'HEARTBEAT':
        this.time((message.baseMode & 128) > 0);
        change(
          modes,
          `${message.customMode.toString(16)}${message.baseMode & 128 ? ' armed' : ''}${message.systemStatus === 5 ? ' critical' : ''}`,
        );
        break;
      case 'MISSION_CURRENT':
        change(lists, `${message.total} ${message.missionId} ${message.fenceId} ${message.rallyPointsId}`);
        break;
      case 'EVENT':
        if (REASON_EVENTS.includes(message.id)) events.push(String(message.id));
        break;
      case 'STATUSTEXT':
        if (REASON_TEXTS.test(message.text)) texts.push(message.text.trim());
    }
  }
}

interface Case {
  readonly options?: Partial<MemoryVehicleOptions>;
  /** What was done to the real one by other means than MAVLink, or through its own simulator's parameters. */
  readonly meanwhile?: Record<number, (vehicle: SimulatedVehicle) => void>;
  readonly untilS?: number;
  readonly systemId?: number;
}

async function replay(name: string, { options, meanwhile = {}, untilS = Infinity, systemId = 1 }: Case) {
  const isPx4 = name.startsWith('px4');
  const records = [...readTlog(readFileSync(new URL(`${name}.tlog`, RECORDINGS)))];
  const fixes = records.filter(({ frame }) => frame.systemId === systemId).map(({ frame }) => decode(frame));
  const fix = fixes.find(
    (message) => message?.name === 'GLOBAL_POSITION_INT' && message.lat !== 0,
  ) as Message<'GLOBAL_POSITION_INT'>;
  const startMs = Math.round(records[0].atMs);
  const clock = new VirtualClock();
  const [real, simulated] = [new Transcript(isPx4, clock), new Transcript(isPx4, clock)];
  let asking = false;
  const framer = new Framer((frame) => {
    const message = decode(frame)!;
    if (asking === (message.name === 'HEARTBEAT')) simulated.note(message);
  });
  const vehicle = new SimulatedVehicle({
    clock,
    autopilot: isPx4 ? 'px4' : 'ardupilot',
    systemId,
    home: { lat: fix.lat / 1e7, lon: fix.lon / 1e7, altitudeAmslM: fix.alt / 1000 },
    rangeM: 100_000,
    coldStart: true,
    maxMissionItems: isPx4 ? 10_000 : 650,
    send: (bytes) => framer.push(bytes),
    ...options,
  });
  for (const [atS, act] of Object.entries(meanwhile)) clock.after(Number(atS) * 1000, () => act(vehicle));

  const observer = new Encoder({ systemId: 200, componentId: 1 });
  for (const { atMs, frame } of records) {
    if (atMs - startMs > untilS * 1000) break;
    await clock.advance(Math.max(0, Math.round(atMs - startMs) - clock.nowMs()));
    if (frame.systemId > 250) vehicle.receive(frame.bytes);
    const message = frame.systemId === systemId && decode(frame);
    if (!message) continue;
    real.note(message);
    asking = message.name === 'HEARTBEAT';
    if (asking) vehicle.receive(observer.encode(ASK_FOR_HEARTBEAT));
    asking = false;
  }
  vehicle.stop();
  return { real, simulated };
}

const CASES: Record<string, Case> = {
  'px4-1-nominal': {},
  // Here the real one won the start race that it loses in 3c.
  'px4-2-replace-in-flight': { options: { startRaceMs: 0 } },
  'px4-3a-refusals': {},
  'px4-3b-upload-faults': { meanwhile: { 54: (vehicle) => vehicle.reboot() } },
  'px4-3c-races-and-false-acks': {
    meanwhile: { 33: (vehicle) => vehicle.fail('gps'), 50: (vehicle) => vehicle.recover('gps') },
    // The rest was said from another port, and is not in the recording.
    untilS: 77,
  },
  'px4-4a-link-loss-hold-rtl': {},
  'px4-4b-low-battery': {
    // Critical when the real one was. That one flew on when empty, so this one has as much again to land on.
    options: {
      rangeM: 1500,
      parameters: { COM_LOW_BAT_ACT: 3, BAT_LOW_THR: 0.58, BAT_CRIT_THR: 0.539, BAT_EMERGEN_THR: 0.528 },
    },
    meanwhile: { 180: (vehicle) => vehicle.swapBattery() },
  },
  'px4-4c-fence-rally': {},
  'px4-5-three-vehicles': { systemId: 3 },
  'px4-6-loops-close-waypoints-midland': {},
  'arducopter-1-nominal': {},
  'arducopter-2-replace-in-flight': {},
  'arducopter-3-upload-faults': {},
};

describe('the simulator answers a recorded station as the real autopilot did', () => {
  it.each(Object.entries(CASES))('%s', async (name, setup) => {
    const { real, simulated } = await replay(name, setup);
    expect(real.lines.answers.length).toBeGreaterThan(1);
    expect(simulated.lines).toEqual(real.lines);
    for (const [flight, realS] of real.flightsS.entries())
      expect(Math.abs(simulated.flightsS[flight] - realS)).toBeLessThan(Math.max(12, realS / 20));
  });
});

/*
 * From the start of the mission to disarming, at 30 m with 12 m/s asked for. The real times are those of the
 * stock SITL quadrotors, whose top airspeeds are given here.
 */
const TURNS_DEG = {
  'a line, out and back': [180, 0],
  'eight sharp corners': [90, -120, 135, -150, 165, -105, 90, -140, 0],
};

it.each([
  ['px4', 'a line, out and back', 9.8, 1000, 275],
  ['px4', 'eight sharp corners', 9.8, 200, 296],
  ['ardupilot', 'a line, out and back', 10.2, 1000, 261],
  ['ardupilot', 'eight sharp corners', 10.2, 200, 265],
] as const)(
  '%s flies %s within 5 percent of the real time',
  async (autopilot, shape, topAirspeedMps, legM, realS) => {
    const items = [takeOff(30), speed(12)];
    let [at, headingDeg]: [LatLon, number] = [HOME, 90];
    for (const turnDeg of TURNS_DEG[shape]) {
      at = destination(at, headingDeg, legM);
      items.push({ ...waypoint(0, 30), ...coordinates(at) });
      headingDeg += turnDeg;
    }
    const rig = new Rig(autopilot, { topAirspeedMps });
    await rig.launch([...items, { ...land(), ...coordinates(at) }]);
    const fromMs = rig.clock.nowMs();
    await rig.until(() => !rig.truth.armed);
    expect(Math.abs((rig.clock.nowMs() - fromMs) / 1000 / realS - 1)).toBeLessThan(0.05);
  },
);
