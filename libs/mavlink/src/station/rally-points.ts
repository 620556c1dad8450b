import { common } from 'mavlink-mappings';
import type { Autopilot } from '../autopilots/autopilot.js';
import type { Cockpit } from '../cockpit/cockpit.js';
import type { MissionItem } from '../mission/mission-item.js';
import { freshMissionCurrent } from '../protocols/commands.js';
import { type Exchange, Failure } from '../protocols/exchange.js';
import { download } from '../protocols/read-back.js';
import type { Telemetry } from './telemetry.js';

const { RALLY } = common.MavMissionType;

/** Finds and replaces rally points that a vehicle holds and would fly away from. */
export class RallyPoints {
  /** The list last looked at, and what should replace it if it is bad. */
  private known: { id: number; mended: readonly MissionItem[] | undefined } = { id: 0, mended: undefined };

  constructor(private readonly telemetry: Telemetry) {}

  get badCount(): number | undefined {
    return this.isUnread ? undefined : this.mended?.length;
  }

  /** As far as PX4 tells; ArduPilot has a parameter for it. */
  get areHeld(): boolean {
    return this.id !== 0;
  }

  get isUnread(): boolean {
    return this.id !== 0 && this.id !== this.known.id;
  }

  private get id(): number {
    const { recognition, missionCurrent } = this.telemetry;
    return recognition.adapter?.mendedRallyPoints ? (missionCurrent?.rallyPointsId ?? 0) : 0;
  }

  private get mended(): readonly MissionItem[] | undefined {
    return this.id === this.known.id ? this.known.mended : undefined;
  }

  async read(exchange: Exchange, autopilot: Autopilot): Promise<void> {
    const { id } = this;
    const held = await download(exchange, RALLY);
    if (!held) throw new Failure('no-answer', 'its rally points could not be read');
    this.known = { id, mended: autopilot.mendedRallyPoints?.(held, id) };
  }

  async store(cockpit: Cockpit, items: readonly MissionItem[]): Promise<void> {
    await cockpit.store({ missionType: RALLY, items });
    // A read-back cannot tell a mended list from the bad one.
    if (this.mended) throw cockpit.refusal('it keeps rally points that it would fly away from');
    this.known = { id: this.id, mended: undefined };
  }

  /** Says whether there was anything to replace. */
  async mend(cockpit: Cockpit, autopilot: Autopilot): Promise<boolean> {
    // After a restart, the first order can come before the first word on what the vehicle holds.
    if (autopilot.mendedRallyPoints && !this.telemetry.missionCurrent)
      await freshMissionCurrent(cockpit.exchange);
    if (this.isUnread) await this.read(cockpit.exchange, autopilot);
    const { mended } = this;
    if (mended) await this.store(cockpit, mended);
    return mended !== undefined;
  }
}
