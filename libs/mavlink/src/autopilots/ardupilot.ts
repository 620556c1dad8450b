import type { VehicleMode } from '@picket/contracts';
import { common } from 'mavlink-mappings';
import type { Cockpit, CommandedMode } from '../cockpit/cockpit.js';
import { layOutFlight, type Mission } from '../mission/mission.js';
import { missionItem } from '../mission/mission-item.js';
import { commandLong, resultOf } from '../protocols/commands.js';
import { readBack } from '../protocols/read-back.js';
import { ardupilotTuning } from './ardupilot-tuning.js';
import type { Autopilot } from './autopilot.js';

const { MavCmd, MavFrame, MavMissionType } = common;

const GUIDED = 4;
/** Brake holds position whatever the sticks do, and no other station steers in it as it would in Guided. */
const MODE_NUMBER: Record<CommandedMode, number> = { mission: 3, return: 6, land: 9, hold: 17 };
const MODES: Record<number, [VehicleMode, string]> = {
  0: ['other', 'Stabilize'],
  1: ['other', 'Acro'],
  2: ['other', 'AltHold'],
  3: ['mission', 'Auto'],
  4: ['other', 'Guided'],
  5: ['other', 'Loiter'],
  6: ['return', 'RTL'],
  7: ['other', 'Circle'],
  9: ['land', 'Land'],
  16: ['other', 'PosHold'],
  17: ['hold', 'Brake'],
  21: ['return', 'SmartRTL'],
  27: ['return', 'Auto RTL'],
};

/** ArduPilot overwrites item 0 with its home position. */
const HOME_ITEM = missionItem(MavFrame.GLOBAL_INT, MavCmd.NAV_WAYPOINT);

const setMode = (number: number): ReturnType<typeof commandLong> =>
  commandLong(MavCmd.DO_SET_MODE, 1, number);

export const ardupilot: Autopilot = {
  ...ardupilotTuning,
  name: 'ardupilot',
  integerEncoding: 'cast',
  maxRallyPoints: 10,
  rallyAltitude: 'flight',
  windReport: 'WIND',
  keepsTrafficToItself: true,
  holdsForUpload: true,
  armsOnEstimate: true,
  fliesOnInHold: true,
  stationFailsafeText: /GCS Failsafe/,

  modeOf(customMode) {
    const [mode, modeName] = MODES[customMode] ?? ['other', `Mode ${customMode}`];
    return { mode, modeName };
  },

  modeCommand: (mode) => setMode(MODE_NUMBER[mode]),

  eventText: () => undefined,

  layOut: (flight) => layOutFlight(flight, { leadingItems: [HOME_ITEM], freeYaw: 0 }),

  holds: (exchange, list) => readBack(exchange, list, list.missionType === MavMissionType.MISSION ? 1 : 0),

  async launch(cockpit, mission) {
    // It will not arm in Auto, and only a stopped mission stays on the item that it is put on.
    await cockpit.insist(setMode(GUIDED), 'change to Guided', (vehicle) => vehicle.modeName === 'Guided');
    cockpit.stayIn('Guided');
    await store(cockpit, mission);
    await cockpit.arm(commandLong(MavCmd.COMPONENT_ARM_DISARM, 1));
    cockpit.stayIn('Guided', 'Auto');
    await cockpit.start(commandLong(MavCmd.MISSION_START), false);
  },

  async divert(cockpit, mission) {
    // Items are overwritten in place as they arrive, and a vehicle in Auto would fly the mixture.
    await cockpit.enter('hold');
    await store(cockpit, mission);
    await cockpit.enter('mission');
  },

  async resume(cockpit, mission) {
    await cockpit.enter('mission');
    // Entering Auto forgets the speed that the mission had set.
    const speed = commandLong(MavCmd.DO_CHANGE_SPEED, 1, mission.speedMps, -1);
    await cockpit.exchange.ask(speed, resultOf(speed));
  },

  // It refuses to arm in Auto.
  park: () => Promise.resolve(),
};

async function store(cockpit: Cockpit, mission: Mission): Promise<void> {
  await cockpit.storeMission(mission);
  await cockpit.goToFirstItem(mission);
  cockpit.confirm(mission);
}
