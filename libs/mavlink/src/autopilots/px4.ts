import type { VehicleMode } from '@picket/contracts';
import { common } from 'mavlink-mappings';
import type { Cockpit, CommandedMode } from '../cockpit/cockpit.js';
import { layOutFlight, type Mission } from '../mission/mission.js';
import { px4MissionId } from '../mission/mission-id.js';
import { commandLong, freshHeartbeat, freshMissionCurrent } from '../protocols/commands.js';
import { type Exchange, Failure } from '../protocols/exchange.js';
import { type Holding, readBack } from '../protocols/read-back.js';
import type { ItemList } from '../protocols/upload.js';
import type { Autopilot } from './autopilot.js';
import { PX4_EVENT_TEXTS } from './px4-events.js';
import { mendedRallyPoints } from './px4-rally.js';
import { px4Tuning } from './px4-tuning.js';

const { MavCmd, MissionState } = common;

const AUTO = 4;
const AUTO_SUBMODE: Record<CommandedMode, number> = { hold: 3, mission: 4, return: 5, land: 6 };
const AUTO_MODES: Record<number, [VehicleMode, string]> = {
  2: ['takeoff', 'Takeoff'],
  3: ['hold', 'Hold'],
  4: ['mission', 'Mission'],
  5: ['return', 'Return'],
  6: ['land', 'Land'],
  8: ['other', 'Follow Me'],
  9: ['land', 'Precision Land'],
};
const MAIN_MODE_NAMES: Record<number, string> = {
  1: 'Manual',
  2: 'Altitude',
  3: 'Position',
  5: 'Acro',
  6: 'Offboard',
  7: 'Stabilized',
  10: 'Termination',
};

/** PX4 judges a mission a moment after it takes it, and refreshes `mission_state` twice a second. */
const JUDGEMENT_MS = 600;
const JUDGEMENT_LIMIT_MS = 5000;

/** Any hold time makes PX4 brake. This one is too short to tell a mission from the same without it. */
const BRAKING_HOLD_S = 0.01;

export const px4: Autopilot = {
  ...px4Tuning,
  name: 'px4',
  integerEncoding: 'bytewise',
  maxRallyPoints: 32,
  rallyAltitude: 'ground',
  windReport: 'WIND_COV',
  holdsForUpload: false,
  armsOnEstimate: false,
  fliesOnInHold: false,

  modeOf(customMode) {
    const [main, sub] = [(customMode >> 16) & 0xff, customMode >>> 24];
    const other: [VehicleMode, string] = ['other', MAIN_MODE_NAMES[main] ?? `Mode ${main}.${sub}`];
    const [mode, modeName] = (main === AUTO ? AUTO_MODES[sub] : undefined) ?? other;
    return { mode, modeName };
  },

  modeCommand: (mode) => commandLong(MavCmd.DO_SET_MODE, 1, AUTO, AUTO_SUBMODE[mode]),

  eventText: (eventId) => PX4_EVENT_TEXTS.get(eventId),

  layOut: (flight) => layOutFlight(flight, { leadingItems: [], freeYaw: NaN, brakingHoldS: BRAKING_HOLD_S }),

  mendedRallyPoints,

  holds,

  async launch(cockpit, mission) {
    await store(cockpit, mission);
    await cockpit.goToFirstItem(mission);
    await cockpit.start(commandLong(MavCmd.MISSION_START, mission.firstItem), true);
  },

  async divert(cockpit, mission, held) {
    // PX4 flies the old mission until the last item is in, then switches by itself.
    await store(cockpit, mission);
    if (held) await cockpit.enter('mission');
    else await freshHeartbeat(cockpit.exchange);
  },

  resume: (cockpit) => cockpit.enter('mission'),

  park: (cockpit) => cockpit.enter('hold'),
};

async function holds(exchange: Exchange, list: ItemList): Promise<Holding> {
  const expectedId = px4MissionId(list.items);
  // The id in an acknowledgement can be that of a list that was thrown away; this one is of the stored list.
  for (let look = 0; look < 2; look++) {
    const { missionId, fenceId, rallyPointsId } = await freshMissionCurrent(exchange);
    if ([missionId, fenceId, rallyPointsId][list.missionType] === expectedId) return 'same';
  }
  // Older firmware has no ids, and newer may work them out differently.
  return readBack(exchange, list);
}

/** Uploads and waits for PX4's verdict. PX4 would ignore a mission that it holds already, so that is rewound. */
async function store(cockpit: Cockpit, mission: Mission): Promise<void> {
  const { exchange } = cockpit;
  const before = await freshMissionCurrent(exchange);
  const ignored = before.missionId === px4MissionId(mission.items);
  // After a reboot, PX4 reports no mission for as long as an old one stands on a later item.
  await (ignored ? cockpit.goToFirstItem(mission) : cockpit.storeMission(mission));

  const storedId = ignored ? before.missionId : cockpit.missionIdOnBoard;

  const { missionId } = await cockpit.whileJudging(async () => {
    const limitMs = exchange.nowMs + JUDGEMENT_LIMIT_MS;
    await exchange.pause(JUDGEMENT_MS);
    for (;;) {
      const current = await freshMissionCurrent(exchange);
      if (current.missionState !== MissionState.NO_MISSION) return current;
      if (exchange.nowMs > limitMs) throw cockpit.refusal('PX4 holds the mission but will not fly it');
    }
  });
  if (missionId !== storedId) {
    throw new Failure('overridden', 'the mission was changed meanwhile');
  }
  cockpit.confirm(mission);
}
