import { common } from 'mavlink-mappings';
import type { Message } from '../wire/messages.js';

const { MavSeverity } = common;

const KEPT_WARNINGS = 12;
const MAX_TEXT_LENGTH = 500;

interface Warning {
  readonly atMs: number;
  /** Joins the chunks of one long STATUSTEXT; 0 for a text in one piece. */
  readonly chunkId: number;
  readonly chunks: string[];
}

/** The warnings that a vehicle gave lately, in its own words. */
export class Voice {
  private readonly warnings: Warning[] = [];

  hearText({ severity, text, id, chunkSeq }: Message<'STATUSTEXT'>, atMs: number): void {
    if (severity > MavSeverity.WARNING) return;
    const begun = id === 0 ? undefined : this.warnings.findLast((warning) => warning.chunkId === id);
    (begun ?? this.add(atMs, id)).chunks[chunkSeq] = text;
  }

  hearEvent({ id, logLevels }: Message<'EVENT'>, known: string | undefined, atMs: number): void {
    const isError = (logLevels & 0x0f) <= MavSeverity.CRITICAL;
    if (known ?? isError) this.add(atMs, 0).chunks.push(known ?? `event ${id}`);
  }

  /** The last few distinct warnings since then, as one line. */
  since(fromMs: number): string | undefined {
    if ((this.warnings.at(-1)?.atMs ?? -Infinity) < fromMs) return undefined;
    const texts = this.warnings
      .filter((warning) => warning.atMs >= fromMs)
      .map((warning) => printable(warning.chunks.join('')))
      .filter((text) => text !== '');
    const worded = texts.filter((text) => !/^event \d+$/.test(text));
    return (
      [...new Set(worded.length > 0 ? worded : texts)].slice(-4).join('; ').slice(0, MAX_TEXT_LENGTH) ||
      undefined
    );
  }

  private add(atMs: number, chunkId: number): Warning {
    const warning = { atMs, chunkId, chunks: [] };
    if (this.warnings.push(warning) > KEPT_WARNINGS) this.warnings.shift();
    return warning;
  }
}

/** These texts reach terminals, which would obey control characters. */
function printable(text: string): string {
  return text.replace(/\p{Cc}+/gu, ' ').trim();
}
