import { common } from 'mavlink-mappings';
import { commandLong } from '../protocols/commands.js';
import type { Channel } from '../protocols/exchange.js';
import { type Message, messageId, type MessageName } from '../wire/messages.js';

const { MavCmd } = common;

/** About 250 bytes a second with the heartbeat. */
const INTERVAL_MS_OF_NEEDED = new Map([
  [messageId('GLOBAL_POSITION_INT'), 500],
  [messageId('GPS_RAW_INT'), 1000],
  [messageId('SYS_STATUS'), 1000],
  [messageId('EXTENDED_SYS_STATE'), 1000],
  [messageId('MISSION_CURRENT'), 1000],
]);

/** Messages that answer or announce something, and so are not streams to turn off. */
const NOT_STREAMS = new Set([
  0, 4, 22, 39, 40, 44, 46, 47, 51, 73, 76, 77, 109, 110, 111, 112, 120, 148, 180, 242, 246, 253, 263, 410,
  411,
]);

/** Remote ID, which the law may require and a transmitter on this link may be waiting for. */
const isRemoteId = (id: number): boolean => id >= 12_900 && id <= 12_919;

/** Sent only by a vehicle that is set up to estimate the wind. */
const WIND_INTERVAL_MS = 4000;

/** Each message tells of one aircraft, and each aircraft is told of once a second at most. */
const [TRAFFIC, TRAFFIC_INTERVAL_MS] = [messageId('ADSB_VEHICLE'), 200];

const MAX_STREAMS = 256;
const REVIEW_MS = 4000;
const PING_MS = 5000;
const OFF = -1;
const COMMAND_ACK = messageId('COMMAND_ACK');
/** A stream that will not change after this many requests is left as it is. */
const MAX_REQUESTS = 8;
const NS_PER_MS = 1_000_000n;

interface Circumstances {
  /** Another station may want the streams that Picket does not. */
  readonly shared: boolean;
  readonly firmwareKnown: boolean;
  readonly airborne: boolean;
  readonly windReport: MessageName | undefined;
  readonly keepsTrafficToItself: boolean | undefined;
}

/** Keeps a vehicle sending what Picket needs and little else, and measures the round trip. */
export class StreamKeeper {
  private readonly arrivals = new Map<number, number>();
  private readonly requests = new Map<number, number>();
  /** A booting autopilot queues what it is sent, and would work through all the repeats later. */
  answers = false;
  private reviewAtMs = 0;
  private pingAtMs = 0;

  constructor(private readonly channel: Channel) {}

  count(id: number): void {
    const count = this.arrivals.get(id);
    if (count !== undefined || this.arrivals.size < MAX_STREAMS) this.arrivals.set(id, (count ?? 0) + 1);
    this.answers ||= id === COMMAND_ACK;
  }

  /** A vehicle that has rebooted is back at its default streams. */
  startOver(): void {
    this.requests.clear();
  }

  hearTimesync({ tc1, ts1 }: Message<'TIMESYNC'>, atMs: number): void {
    const sampleMs = atMs - Number(ts1 / NS_PER_MS);
    if (tc1 !== 0n && sampleMs >= 0 && sampleMs < 20_000) this.channel.roundTrip.observe(sampleMs);
  }

  /** Called every second. */
  tend({ shared, firmwareKnown, airborne, windReport, keepsTrafficToItself }: Circumstances): void {
    const nowMs = this.channel.clock.nowMs();
    if (nowMs >= this.pingAtMs) {
      this.channel.send({ name: 'TIMESYNC', tc1: 0n, ts1: BigInt(Math.round(nowMs)) * NS_PER_MS });
      this.pingAtMs = nowMs + (this.channel.roundTrip.meanMs === undefined ? 0 : PING_MS);
    }
    if (nowMs < this.reviewAtMs) return;
    this.reviewAtMs = nowMs + REVIEW_MS;

    const version = messageId('AUTOPILOT_VERSION');
    const mayThin = this.answers && !shared;
    if (!firmwareKnown && (!this.answers || this.mayRequest(version)))
      this.channel.send(commandLong(MavCmd.REQUEST_MESSAGE, version));
    for (const [id, intervalMs] of INTERVAL_MS_OF_NEEDED) {
      const share = ((this.arrivals.get(id) ?? 0) * intervalMs) / REVIEW_MS;
      const mayBeTooOften = mayThin && (!this.requests.has(id) || share > 2.5);
      if (share < 0.3 || (mayBeTooOften && this.mayRequest(id))) this.setInterval(id, intervalMs * 1000);
    }
    if (keepsTrafficToItself && this.answers && !this.arrivals.has(TRAFFIC) && this.mayRequest(TRAFFIC))
      this.setInterval(TRAFFIC, TRAFFIC_INTERVAL_MS * 1000);
    const wind = windReport && messageId(windReport);
    if (wind !== undefined) {
      const count = this.arrivals.get(wind) ?? 0;
      const isAmiss = count === 0 ? airborne : mayThin && count > 2;
      if (isAmiss && this.mayRequest(wind)) this.setInterval(wind, WIND_INTERVAL_MS * 1000);
      this.arrivals.delete(wind);
    }
    for (const id of mayThin ? this.arrivals.keys() : []) {
      const isNeedless = !INTERVAL_MS_OF_NEEDED.has(id) && !NOT_STREAMS.has(id) && !isRemoteId(id);
      if (isNeedless && this.mayRequest(id)) this.setInterval(id, OFF);
    }
    this.arrivals.clear();
  }

  private mayRequest(id: number): boolean {
    const made = this.requests.get(id) ?? 0;
    if (made === 0 && this.requests.size >= MAX_STREAMS) return false;
    this.requests.set(id, made + 1);
    return made < MAX_REQUESTS;
  }

  private setInterval(id: number, intervalUs: number): void {
    this.channel.send(commandLong(MavCmd.SET_MESSAGE_INTERVAL, id, intervalUs));
  }
}
