import iconv from 'iconv-lite';
import { fileError } from '../limits.js';
import { quoted } from '../words.js';

const SNIFFED_BYTES = 1024;
const BYTE_ORDER_MARKS: [number[], string][] = [
  [[0xff, 0xfe, 0, 0], 'utf-32le'],
  [[0, 0, 0xfe, 0xff], 'utf-32be'],
  [[0xff, 0xfe], 'utf-16le'],
  [[0xfe, 0xff], 'utf-16be'],
];

function startsWith(bytes: Uint8Array, prefix: readonly number[]): boolean {
  return prefix.every((byte, i) => bytes[i] === byte);
}

/**
 * Text in UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, or in a code page.
 * `note` hears of a code page that had to be guessed.
 */
export function decodeText(bytes: Uint8Array, note?: (text: string) => void): string {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const wide = BYTE_ORDER_MARKS.find(([mark]) => startsWith(bytes, mark))?.[1] ?? unmarkedUtf16(bytes);
  const text = wide ? iconv.decode(buffer, wide) : decodeNarrow(buffer, note);
  let [start, end] = [0, text.length];
  while (text[start] === '\ufeff') start++;
  // Padding, and the end-of-file mark of DOS.
  while (text[end - 1] === '\0' || text[end - 1] === '\x1a') end--;
  return text.slice(start, end);
}

/** These formats are mostly ASCII, so in UTF-16 every other byte is zero. */
function unmarkedUtf16(bytes: Uint8Array): string | undefined {
  const head = bytes.subarray(0, SNIFFED_BYTES);
  const zeroShare = (parity: number): number =>
    head.filter((byte, i) => byte === 0 && i % 2 === parity).length / (head.length / 2);
  const [even, odd] = [zeroShare(0), zeroShare(1)];
  if (odd > 0.5 && even < 0.1) return 'utf-16le';
  return even > 0.5 && odd < 0.1 ? 'utf-16be' : undefined;
}

function decodeNarrow(buffer: Buffer, note?: (text: string) => void): string {
  try {
    // Editors re-save as UTF-8 and leave an XML declaration as it was, so valid UTF-8 outranks it.
    return new TextDecoder('utf-8', { fatal: true }).decode(buffer);
  } catch {
    const lenient = buffer.toString('utf8');
    if (isMostlyUtf8(lenient)) {
      note?.('The text has a few bytes that are not UTF-8. Check the names.');
      return lenient;
    }
    const head = buffer.toString('latin1', 0, SNIFFED_BYTES);
    const declared = /^\s*<\?xml[^>]*encoding\s*=\s*["']([^"']+)/.exec(head)?.[1];
    if (declared && !/^utf/i.test(declared)) {
      const known: boolean = iconv.encodingExists(declared);
      if (!known) throw fileError(`The encoding ${quoted(declared)} is not known. Save the file as UTF-8.`);
      return iconv.decode(buffer, declared);
    }
    const codePage = guessCodePage(buffer);
    note?.(`The text is not UTF-8 and was read as ${codePage}. If names look wrong, save the file as UTF-8.`);
    return iconv.decode(buffer, codePage);
  }
}

/** Text in a code page seldom forms valid sequences by chance. */
function isMostlyUtf8(decoded: string): boolean {
  let balance = 0;
  for (const [char] of decoded.matchAll(/\P{ASCII}/gu)) balance += char === '\ufffd' ? -2 : 1;
  return balance > 0;
}

/** Western words have an accented letter here and there; Cyrillic ones are high bytes throughout. */
export function guessCodePage(bytes: Uint8Array): 'Windows-1251' | 'Windows-1252' {
  let [letters, inRuns, run] = [0, 0, 0];
  for (const byte of bytes) {
    run = byte >= 0xc0 ? run + 1 : 0;
    if (run > 0) letters++;
    if (run >= 3) inRuns += run === 3 ? 3 : 1;
  }
  return inRuns > letters / 2 ? 'Windows-1251' : 'Windows-1252';
}
