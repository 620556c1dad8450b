import type { DisarmCause } from '../autopilot/autopilot.js';
import type { Board } from '../autopilot/board.js';

const [EMERGENCY, CRITICAL, ERROR, WARNING, INFO] = [0, 2, 3, 4, 6];

/** An EVENT's id and level, and the text that goes with it, if there is any. */
type Notice = readonly [eventId: number | undefined, level: number, text?: string];

export const NOTICES = {
  armed: [26266355, INFO],
  armingDenied: [16910493, CRITICAL, 'Arming denied: Resolve system health failures first'],
  batteryCritical: [19404811, CRITICAL, 'Critical battery'],
  batteryEmergency: [28121863, EMERGENCY, 'Emergency battery level'],
  batteryLow: [28993875, WARNING, 'Low battery'],
  countWhileBusy: [19532089, ERROR, 'WPM: IGN MISSION_COUNT: Busy'],
  countWhileReceiving: [21573515, ERROR, 'WPM: REJ. CMD: Busy'],
  disarmed: [32794487, INFO],
  disarmingDenied: [25868725, CRITICAL, 'Disarming denied: not landed'],
  executing: [32375217, INFO, 'Executing Mission'],
  failsafe: [31382480, CRITICAL, 'Failsafe activated'],
  fenceBreached: [16920235, ERROR, 'Geofence: approaching or outside geofence'],
  fenceViolation: [19608877, ERROR],
  fenceWithoutHome: [27750677, CRITICAL, "Geofence invalid, doesn't contain Home position"],
  finishedInAir: [21455606, INFO, 'Mission finished, loitering'],
  finishedLanded: [24580612, INFO, 'Mission finished, landed'],
  firstWaypointFar: [22091529, WARNING],
  indexOutOfRange: [30345769, ERROR, 'WPM: WP CURR CMD: Not in list'],
  indexWhileBusy: [undefined, ERROR, 'WPM: IGN WP CURR CMD: Busy'],
  invalidItem: [33469040, ERROR, 'IGN MISSION_ITEM: Invalid item'],
  landed: [26622124, INFO, 'Landing detected'],
  missionUnavailable: [27280279, CRITICAL, 'Switching to Mission is currently not available'],
  noMission: [20167372, ERROR, 'No valid mission available, loitering'],
  noTransfer: [17216882, ERROR, 'IGN MISSION_ITEM: No transfer'],
  startDenied: [23844490, CRITICAL, 'Mission start denied! No valid mission'],
  startsWithLanding: [22901736, ERROR],
  stationLost: [27571288, WARNING, 'Connection to ground station lost'],
  stationRegained: [31011876, INFO, 'GCS connection regained'],
  storageFailure: [undefined, ERROR, 'Unable to write on micro SD'],
  takeOffNotFirst: [33440290, ERROR],
  takeOffOrLandingMissing: [29001630, ERROR],
  takeOffTooLow: [28985965, ERROR],
  transferTimeout: [25297520, ERROR, 'Operation timeout'],
  unexpectedRequest: [23752078, ERROR, 'WPM: REJ. CMD: Req. WP was unexpected'],
} as const satisfies Record<string, Notice>;

export type NoticeName = keyof typeof NOTICES;

export const DISARM_TEXTS: Record<DisarmCause, string | undefined> = {
  command: 'Disarmed by external command',
  landing: 'Disarmed by landing',
  idling: 'Disarmed by auto preflight disarming',
  crash: 'Disarmed by failure detector',
  reboot: undefined,
};

const CHUNK_CHARACTERS = 50;
const LISTENING_MS = 2500;
const TEXT_LIFETIME_MS = 5000;

/** EVENTs always go out. Texts go only while a station's heartbeats arrive, and wait a little for one. */
export class Announcer {
  stationHeardAtMs = -Infinity;
  private eventSequence = 0;
  private longTexts = 0;
  private waiting: { atMs: number; severity: number; text: string }[] = [];

  constructor(private readonly board: Board) {}

  hearStation(): void {
    this.stationHeardAtMs = this.board.clock.nowMs();
    if (this.waiting.length > 0) this.sendTexts();
  }

  announce(name: NoticeName, ownText?: string): void {
    const [id, level, text = ownText]: Notice = NOTICES[name];
    const { radio, clock, bootedAtMs } = this.board;
    if (id !== undefined) {
      this.eventSequence = (this.eventSequence + 1) & 0xffff;
      const eventTimeBootMs = (clock.nowMs() - bootedAtMs) % 2 ** 32;
      radio.say({
        name: 'EVENT',
        id,
        eventTimeBootMs,
        sequence: this.eventSequence,
        logLevels: (INFO << 4) | level,
      });
    }
    if (text !== undefined) this.write(level === ERROR ? CRITICAL : level, `${text}\t`);
  }

  warn(text: string): void {
    this.write(WARNING, text);
  }

  private write(severity: number, text: string): void {
    this.waiting.push({ atMs: this.board.clock.nowMs(), severity, text });
    this.sendTexts();
  }

  private sendTexts(): void {
    const nowMs = this.board.clock.nowMs();
    this.waiting = this.waiting.filter(({ atMs }) => nowMs - atMs < TEXT_LIFETIME_MS);
    if (nowMs - this.stationHeardAtMs > LISTENING_MS) return;
    for (const { severity, text } of this.waiting.splice(0)) {
      const id = text.length > CHUNK_CHARACTERS ? (this.longTexts++ % 0xffff) + 1 : 0;
      for (let at = 0; at < text.length; at += CHUNK_CHARACTERS) {
        const chunk = { text: text.slice(at, at + CHUNK_CHARACTERS), chunkSeq: at / CHUNK_CHARACTERS };
        this.board.radio.say({ name: 'STATUSTEXT', severity, id, ...chunk });
      }
    }
  }
}
