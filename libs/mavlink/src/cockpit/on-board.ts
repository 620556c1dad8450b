import { type Mission, pointOfItem } from '../mission/mission.js';
import type { Message } from '../wire/messages.js';

type Current = Message<'MISSION_CURRENT'>;

/** What is known of the mission that a vehicle holds. */
export class OnBoard {
  replaced = false;
  upload: { sentItems: number; totalItems: number } | undefined;
  private confirmed: { mission: Mission; missionId: number; total: number } | undefined;
  private mismatches = 0;

  /** `brokenOffAtMs`: when a transfer was last left unfinished, as one may have been before we came. */
  constructor(public brokenOffAtMs: number) {}

  get mission(): Mission | undefined {
    return this.confirmed?.mission;
  }

  confirm(mission: Mission, { missionId, total }: Current): void {
    this.confirmed = { mission, missionId, total };
    this.replaced = false;
    this.mismatches = 0;
  }

  forget(): void {
    this.confirmed = undefined;
    this.replaced = false;
  }

  watch({ missionId, total }: Current): void {
    if (!this.confirmed) return;
    const matches = missionId === this.confirmed.missionId && total === this.confirmed.total;
    this.mismatches = matches ? 0 : this.mismatches + 1;
    if (this.mismatches < 2) return;
    this.confirmed = undefined;
    this.replaced = true;
  }

  /** ArduPilot has no mission id, so an edit that keeps the count shows only as its answer to the other station. */
  noteForeignUpload(): void {
    if (!this.unwatchedMission) return;
    this.confirmed = undefined;
    this.replaced = true;
  }

  /** The confirmed mission, if it could have been edited over another link with no sign of it here. */
  get unwatchedMission(): Mission | undefined {
    return this.confirmed?.missionId === 0 ? this.confirmed.mission : undefined;
  }

  flightPoint(current: Current | undefined): number | undefined {
    const isOurs = this.confirmed && current && this.mismatches === 0;
    return isOurs ? pointOfItem(this.confirmed!.mission, current.seq) : undefined;
  }
}
