import type { Vehicle } from '@picket/contracts';
import type { Autopilot } from '../autopilots/autopilot.js';
import type { ParameterValues } from '../autopilots/tuning.js';
import type { Exchange } from '../protocols/exchange.js';
import { readParameters, valueOf } from '../protocols/parameters.js';
import type { Message } from '../wire/messages.js';

/** A reading that leaves gaps is made again, but a firmware may simply lack a parameter. */
const MAX_READINGS = 3;
const READING_SPACING_MS = 10_000;

/** The parameters that tell how one vehicle flies and comes home. */
export class ParameterBook {
  /** Whether a reading has ended since the vehicle booted or was changed. */
  isRead = false;
  private readonly values = new Map<string, number>();
  private meaning: Pick<Vehicle, 'handling' | 'homing'> | undefined;
  private readings = 0;
  private dueAtMs = 0;
  private edition = 0;
  private hasAnswered = false;

  isDue(nowMs: number): boolean {
    return nowMs >= this.dueAtMs;
  }

  /** What is known stands until the vehicle says otherwise. */
  outdate(): void {
    this.isRead = false;
    this.readings = this.dueAtMs = 0;
    this.edition++;
  }

  /** A vehicle also tells of a change that another station has made. */
  hear(message: Message<'PARAM_VALUE'>, autopilot: Autopilot): void {
    const value = valueOf(message, autopilot.integerEncoding);
    if (!Number.isFinite(value) || !autopilot.parameters.some((names) => names.includes(message.paramId)))
      return;
    this.values.set(message.paramId, value);
    this.meaning = undefined;
  }

  /** Asks for them all, and gives those that were answered this time. */
  async read(exchange: Exchange, autopilot: Autopilot): Promise<ParameterValues> {
    const { edition } = this;
    this.dueAtMs = exchange.nowMs + READING_SPACING_MS;
    const answers = await readParameters(exchange, autopilot.parameters, autopilot.integerEncoding);
    if (edition !== this.edition || answers.size === 0) return answers;
    const isWhole = autopilot.parameters.every((names) => names.some((name) => answers.has(name)));
    this.dueAtMs =
      isWhole || ++this.readings >= MAX_READINGS ? Infinity : exchange.nowMs + READING_SPACING_MS;
    this.isRead = true;
    this.hasAnswered = true;
    return answers;
  }

  /** Nothing before the first reading has ended: half of the parameters would tell a wrong story. */
  report(autopilot: Autopilot | undefined, holdsRallyPoints: boolean): Pick<Vehicle, 'handling' | 'homing'> {
    if (!autopilot || !this.hasAnswered) return {};
    this.meaning ??= { handling: autopilot.handling(this.values), homing: autopilot.homing(this.values) };
    const { handling, homing } = this.meaning;
    // Return goes to a rally point, if one is nearer than home.
    return holdsRallyPoints && homing ? { handling, homing: { ...homing, isStraight: false } } : this.meaning;
  }
}
