import type { LatLon } from '@picket/geo';
import { type AutopilotName, common, minimal, type MissionItem } from '@picket/mavlink';
import { GLOBAL_FRAMES } from '../read/mission-files.js';

const { MavCmd, MavFrame } = common;
const { MavAutopilot, MavType } = minimal;

export interface MissionFile {
  /** Without ArduPilot's item 0: both formats keep home apart, and the ground station puts it back. */
  readonly items: readonly MissionItem[];
  /** Its altitude is only shown by the ground station; a vehicle sets its own home when it arms. */
  readonly home: LatLon & { readonly altitudeAmslM?: number | undefined };
  readonly autopilot: AutopilotName;
  readonly speedMps: number;
}

/** Files hold degrees, so the `_INT` frames do not apply; QGroundControl would take frame 6 for sea level. */
const FRAME_IN_FILES = new Map<number, number>([
  [MavFrame.GLOBAL_INT, MavFrame.GLOBAL],
  [MavFrame.GLOBAL_RELATIVE_ALT_INT, MavFrame.GLOBAL_RELATIVE_ALT],
  [MavFrame.GLOBAL_TERRAIN_ALT_INT, MavFrame.GLOBAL_TERRAIN_ALT],
]);

/** QGroundControl's own numbers for what an altitude is measured from. */
const ALTITUDE_MODES = new Map<number, number>([
  [MavFrame.GLOBAL_RELATIVE_ALT, 1],
  [MavFrame.GLOBAL, 2],
  [MavFrame.GLOBAL_TERRAIN_ALT, 4],
]);
const MIXED_ALTITUDE_MODES = 0;

function frameOf({ frame }: MissionItem): number {
  return FRAME_IN_FILES.get(frame) ?? frame;
}

function paramsOf(item: MissionItem): number[] {
  const scale = GLOBAL_FRAMES.includes(item.frame) ? 1e7 : 1;
  return [item.param1, item.param2, item.param3, item.param4, item.x / scale, item.y / scale, item.z];
}

/** QGroundControl's `.plan`. NaN is written as null, as it does. */
export function writePlanFile({ items, home, autopilot, speedMps }: MissionFile): string {
  const modes = items.map((item) => ALTITUDE_MODES.get(frameOf(item)));
  const [mode, ...otherModes] = new Set(modes.filter((found) => found !== undefined));
  const mission = {
    cruiseSpeed: speedMps,
    firmwareType: autopilot === 'px4' ? MavAutopilot.PX4 : MavAutopilot.ARDUPILOTMEGA,
    globalPlanAltitudeMode: mode === undefined || otherModes.length > 0 ? MIXED_ALTITUDE_MODES : mode,
    hoverSpeed: speedMps,
    items: items.map((item, i) => ({
      ...(modes[i] !== undefined && { AMSLAltAboveTerrain: null, Altitude: item.z, AltitudeMode: modes[i] }),
      autoContinue: item.autocontinue !== 0,
      command: item.command,
      doJumpId: i + 1,
      frame: frameOf(item),
      params: paramsOf(item),
      type: 'SimpleItem',
    })),
    plannedHomePosition: [home.lat, home.lon, home.altitudeAmslM ?? 0],
    vehicleType: MavType.QUADROTOR,
    version: 2,
  };
  const plan = {
    fileType: 'Plan',
    geoFence: { circles: [], polygons: [], version: 2 },
    groundStation: 'Picket',
    mission,
    rallyPoints: { points: [], version: 2 },
    version: 1,
  };
  return `${JSON.stringify(plan, null, 4)}\n`;
}

/** Mission Planner's `.waypoints`, whose row 0 is home for either autopilot. */
export function writeWaypointsFile({ items, home }: MissionFile): string {
  const cells = (params: number[]): string[] => params.map((param, i) => param.toFixed(i === 6 ? 6 : 8));
  const homeParams = [0, 0, 0, 0, home.lat, home.lon, home.altitudeAmslM ?? 0];
  const rows = [
    [0, 1, MavFrame.GLOBAL, MavCmd.NAV_WAYPOINT, ...cells(homeParams), 1],
    ...items.map((item, i) => [
      i + 1,
      0,
      frameOf(item),
      item.command,
      ...cells(paramsOf(item)),
      item.autocontinue,
    ]),
  ];
  return ['QGC WPL 110', ...rows.map((row) => row.join('\t')), ''].join('\r\n');
}
