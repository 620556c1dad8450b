import type { DestinationStream, pino as Pino } from 'pino';
import { writeToStandardError } from './standard-error.js';

export const LOG_LEVELS = ['warn', 'info', 'debug'] as const;
export type LogLevel = (typeof LOG_LEVELS)[number];

type Fields = Readonly<Record<string, string | number | undefined>>;

/** The text stands alone; the fields are for machines. */
export type Log = Record<LogLevel, (fields: Fields, text: string) => void>;

/** A shorter one is a common word, which could not be hidden without spoiling the text or giving it away. */
const SHORTEST_SECRET_CHARS = 8;

export interface LogSettings {
  readonly level: LogLevel;
  /** Read for each line, so that one can be added later. */
  readonly secrets: readonly (string | undefined)[];
  /** Makes a line of each entry's text. Without it, the lines are JSON. */
  readonly asLine?: ((text: string) => string) | undefined;
}

export function withoutSecrets(text: string, secrets: LogSettings['secrets']): string {
  return secrets.reduce<string>(
    (rest, secret) =>
      secret && secret.length >= SHORTEST_SECRET_CHARS ? rest.replaceAll(secret, '[secret]') : rest,
    text.replace(/(:\/\/[^\s/:@]*:)[^\s/]+@/g, '$1[secret]@'),
  );
}

function jsonLog(pino: typeof Pino, stream: DestinationStream): Log {
  const formatters = { level: (level: string): object => ({ level }) };
  return pino({ level: 'debug', formatters, timestamp: pino.stdTimeFunctions.isoTime }, stream);
}

function textLog(stream: DestinationStream, asLine: (text: string) => string): Log {
  const stamped = (_: Fields, text: string): void =>
    stream.write(asLine(`${new Date().toISOString().slice(0, 19)}Z ${text}`));
  return { warn: (fields, text) => stamped(fields, `Warning: ${text}`), info: stamped, debug: stamped };
}

export async function createLog({ level: finest, secrets, asLine }: LogSettings): Promise<Log> {
  const stream = { write: writeToStandardError };
  const sink = asLine ? textLog(stream, asLine) : jsonLog((await import('pino')).pino, stream);
  const at = (level: LogLevel): Log[LogLevel] =>
    LOG_LEVELS.indexOf(level) > LOG_LEVELS.indexOf(finest)
      ? () => undefined
      : (fields, text) => sink[level](fields, withoutSecrets(text, secrets));
  return { warn: at('warn'), info: at('info'), debug: at('debug') };
}
