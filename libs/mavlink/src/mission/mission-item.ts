/** A mission, fence or rally item as MAVLink carries it. */
export interface MissionItem {
  readonly frame: number;
  readonly command: number;
  readonly autocontinue: number;
  readonly param1: number;
  readonly param2: number;
  readonly param3: number;
  readonly param4: number;
  /** Latitude in 1e-7 degrees, in a global frame. */
  readonly x: number;
  /** Longitude in 1e-7 degrees, in a global frame. */
  readonly y: number;
  /** Metres above the datum that `frame` names. */
  readonly z: number;
}

export function missionItem(frame: number, command: number, rest: Partial<MissionItem> = {}): MissionItem {
  return {
    frame,
    command,
    autocontinue: 1,
    param1: 0,
    param2: 0,
    param3: 0,
    param4: 0,
    x: 0,
    y: 0,
    z: 0,
    ...rest,
  };
}

/** The item alone, without the address and number of the message that carried it. */
export function itemOf(message: MissionItem): MissionItem {
  const { frame, command, autocontinue, param1, param2, param3, param4, x, y, z } = message;
  return { frame, command, autocontinue, param1, param2, param3, param4, x, y, z };
}

export function coordinates({ lat, lon }: { lat: number; lon: number }): Pick<MissionItem, 'x' | 'y'> {
  return { x: Math.round(lat * 1e7), y: Math.round(lon * 1e7) };
}
