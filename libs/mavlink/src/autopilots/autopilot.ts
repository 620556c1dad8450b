import type { Flight, VehicleMode } from '@picket/contracts';
import type { Cockpit, CommandedMode } from '../cockpit/cockpit.js';
import type { Mission, RallyAltitude } from '../mission/mission.js';
import type { MissionItem } from '../mission/mission-item.js';
import type { Exchange } from '../protocols/exchange.js';
import type { IntegerEncoding } from '../protocols/parameters.js';
import type { Holding } from '../protocols/read-back.js';
import type { ItemList } from '../protocols/upload.js';
import type { Outgoing } from '../wire/messages.js';
import type { Tuning } from './tuning.js';

export type AutopilotName = 'px4' | 'ardupilot';

/** Everything that autopilots do differently. */
export interface Autopilot extends Tuning {
  readonly name: AutopilotName;
  readonly integerEncoding: IntegerEncoding;
  readonly maxRallyPoints: number;
  readonly rallyAltitude: RallyAltitude;
  /** The message that carries its estimate of the wind. */
  readonly windReport: 'WIND' | 'WIND_COV';
  /** It passes on what its ADS-B receiver hears only when it is asked to. */
  readonly keepsTrafficToItself?: boolean;
  readonly holdsForUpload: boolean;
  /** Its pre-arm bit comes before the position estimate that arming needs; EKF_STATUS_REPORT tells of that. */
  readonly armsOnEstimate: boolean;
  /** A failsafe that acts leaves its hold mode, so one that is reported in Picket's hold has not acted. */
  readonly fliesOnInHold: boolean;
  /** Its words for a failsafe over the lost station, if its status does not keep showing that. */
  readonly stationFailsafeText?: RegExp;
  modeOf(customMode: number): { readonly mode: VehicleMode; readonly modeName: string };
  modeCommand(mode: CommandedMode): Outgoing<'COMMAND_LONG'>;
  /** Words for an EVENT, if it is one worth telling. */
  eventText(eventId: number): string | undefined;
  layOut(flight: Flight): Mission;
  /** If it would fly away from the rally points that it holds under this id, the same in a form that lands. */
  readonly mendedRallyPoints?: (readBack: readonly MissionItem[], id: number) => MissionItem[] | undefined;
  /** Finds out whether the vehicle holds exactly this list. */
  holds(exchange: Exchange, list: ItemList): Promise<Holding>;
  /** From disarmed on the ground to armed on the mission's first item. */
  launch(cockpit: Cockpit, mission: Mission): Promise<void>;
  /** In the air: from the old mission, or from hold, to flying this one from its first item. */
  divert(cockpit: Cockpit, mission: Mission, held: boolean): Promise<void>;
  /** From hold, back onto the confirmed mission. */
  resume(cockpit: Cockpit, mission: Mission): Promise<void>;
  /** Leaves a landed vehicle so that arming it by hand does not start a flight. */
  park(cockpit: Cockpit): Promise<void>;
}
