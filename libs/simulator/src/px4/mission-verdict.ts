import { common, type Outgoing } from '@picket/mavlink';
import type { Autopilot } from '../autopilot/autopilot.js';
import { FENCE, MISSION, RALLY } from '../autopilot/board.js';
import type { Announcer } from './announcer.js';
import type { Px4Failsafes } from './failsafes.js';
import { checkFeasibility } from './items.js';
import type { Px4Mission } from './mission.js';

const { NO_MISSION, NOT_STARTED, ACTIVE, PAUSED, COMPLETE } = common.MissionState;

const FIRST_CHECK_AFTER_MS = 2000;
const NO_ITEMS = 65_535;

type Px4 = Autopilot & { announcer: Announcer; failsafes: Px4Failsafes; mission: Px4Mission };

interface Verdict {
  readonly flyable: boolean;
  readonly count: number;
}

/** Whether the stored mission can be flown, and the delays with which the rest of PX4 learns of it. */
export class MissionVerdict {
  private latest: Verdict | undefined;
  private previous: Verdict = { flyable: false, count: 0 };
  private judgedAtMs = -Infinity;
  private state: number = NO_MISSION;

  constructor(private readonly px4: Px4) {}

  /** What commands are judged on. */
  get believed(): Verdict {
    const { clock, startRaceMs } = this.px4.board;
    const isFresh = clock.nowMs() - this.judgedAtMs < startRaceMs;
    return isFresh ? this.previous : (this.latest ?? this.previous);
  }

  private get isSteering(): boolean {
    return this.px4.mode === 'mission' || this.px4.mode === 'land';
  }

  judge(isNews: boolean): boolean {
    const { board, home, failsafes, items, announcer } = this.px4;
    const findings = items.length > 0 ? checkFeasibility(board, home, failsafes.fence) : [];
    const flyable = items.length > 0 && !findings.some(({ fatal }) => fatal);
    if (isNews || flyable !== this.latest?.flyable)
      for (const { notice, text } of findings) announcer.announce(notice, text);
    if (isNews) {
      this.previous = this.believed;
      this.judgedAtMs = board.clock.nowMs();
    }
    this.latest = { flyable, count: items.length };
    return flyable;
  }

  refresh(): void {
    const { mission, currentItem, uptimeMs } = this.px4;
    if (!this.latest && uptimeMs >= FIRST_CHECK_AFTER_MS) this.judge(false);
    if (!this.believed.flyable) this.state = NO_MISSION;
    else if (mission.finished) this.state = COMPLETE;
    else if (this.isSteering) this.state = ACTIVE;
    else if (mission.reached >= 0) this.state = PAUSED;
    else if (currentItem < 1) this.state = NOT_STARTED;
    // Otherwise the last state stands, however wrong it has become.
  }

  /** The id changes at once and the state a little later, so a new id can come with the old state. */
  missionCurrent(): Outgoing {
    const { ids, index } = this.px4.board.storage;
    return {
      name: 'MISSION_CURRENT',
      seq: index,
      total: this.px4.items.length || NO_ITEMS,
      missionState: this.state,
      missionMode: this.isSteering ? 1 : 2,
      missionId: ids[MISSION],
      fenceId: ids[FENCE],
      rallyPointsId: ids[RALLY],
    };
  }
}
