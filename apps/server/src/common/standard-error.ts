import { write } from 'node:fs';

/** If nothing takes them, lines past this are dropped. */
const MAX_WAITING_CHARS = 8 * 2 ** 20;
const RETRY_MS = 20;

let waiting = '';
let isWriting = false;

/** Unlike process.stderr, it never waits: supervision must go on when a log's disk stalls or its pipe is full. */
export function writeToStandardError(text: string): void {
  if (waiting.length < MAX_WAITING_CHARS) waiting += text;
  if (!isWriting) writeRest(Buffer.alloc(0));
}

function writeRest(rest: Buffer): void {
  if (rest.length === 0) [rest, waiting] = [Buffer.from(waiting), ''];
  isWriting = rest.length > 0;
  if (!isWriting) return;
  write(2, rest, (error, written) => {
    if (error?.code === 'EAGAIN') setTimeout(writeRest, RETRY_MS, rest);
    else writeRest(rest.subarray(error ? rest.length : written));
  });
}
