import { FILE_LIMITS, fileError, tooDeep, tooManyVertices } from '../limits.js';
import { causeOf } from '../words.js';
import type { Drawing } from './drawing.js';

/** Room for a vertex's numbers and its share of features and properties. More would only fill the memory. */
const MAX_CONTAINERS = 2 * FILE_LIMITS.vertices;
const MAX_VALUES = 8 * FILE_LIMITS.vertices;

/** JSON, or a list of the documents in a file that has one on each line. Comments and trailing commas pass. */
export function parseJson(text: string, drawing: Drawing): unknown {
  const { json, documents } = survey(text, drawing);
  if (documents > 1) drawing.note(`Read ${documents} JSON documents that follow one another.`);
  try {
    return JSON.parse(documents > 1 ? `[${json}]` : json);
  } catch (error) {
    const position = /position (\d+)/.exec(causeOf(error))?.[1];
    const line = position === undefined ? '' : ` (line ${lineAt(json, Number(position))})`;
    throw notJson(`${line}: ${causeOf(error)}.`, drawing);
  }
}

/** One pass before anything is built: checks the limits, and mends what hand editing leaves behind. */
function survey(text: string, drawing: Drawing): { json: string; documents: number } {
  const pieces: string[] = [];
  let [copiedTo, depth, containers, values, documents, openComma] = [0, 0, 0, 0, 0, -1];
  let commaPiece = 0;
  const replace = (from: number, to: number, by: string): void => {
    pieces.push(text.slice(copiedTo, from), by);
    copiedTo = to;
  };

  for (let i = 0; i < text.length; i++) {
    const char = text[i]!;
    if (char <= ' ') {
      if (char === '\x1e') replace(i, i + 1, '');
      continue;
    }
    if (char === '/' && (text[i + 1] === '/' || text[i + 1] === '*')) {
      const closer = text[i + 1] === '/' ? '\n' : '*/';
      const found = text.indexOf(closer, i + 2);
      const end = found < 0 ? text.length : found + closer.length;
      replace(i, end, text.slice(i, end).replace(/[^\n]+/g, ''));
      i = end - 1;
    } else if (char === ',') {
      [openComma, commaPiece] = [i, pieces.length];
      values++;
    } else {
      if (char === '"') {
        for (i++; i < text.length && text[i] !== '"'; i++) if (text[i] === '\\') i++;
      } else if (char === 'N' || char === 'I' || (char === '-' && text[i + 1] === 'I')) {
        // Python writes these for missing values.
        const word = /^(NaN|-?Infinity)/.exec(text.slice(i, i + 9))?.[0];
        if (word) replace(i, (i += word.length - 1) + 1, 'null');
      } else if (char === '[' || char === '{') {
        if (depth === 0 && documents++ > 0 && openComma < 0) replace(i, i, ',');
        if (++depth > FILE_LIMITS.nesting) throw tooDeep();
        containers++;
      } else if (char === ']' || char === '}') {
        depth--;
        if (openComma >= copiedTo) replace(openComma, openComma + 1, '');
        else if (openComma >= 0) pieces[commaPiece] = pieces[commaPiece]!.trimEnd().slice(0, -1);
      }
      openComma = -1;
    }
    if (containers > MAX_CONTAINERS || values + pieces.length > MAX_VALUES) throw tooManyVertices();
  }
  if (depth > 0) throw notJson(': it ends before its brackets close. Was it cut short?', drawing);
  return { json: pieces.length > 0 ? pieces.join('') + text.slice(copiedTo) : text, documents };
}

/** With the notes so far, since a guessed code page may be the cause. */
function notJson(fault: string, drawing: Drawing): Error {
  return fileError([`The file is not valid JSON${fault}`, ...drawing.notes].join(' '));
}

function lineAt(text: string, position: number): number {
  let line = 1;
  for (let at = text.indexOf('\n'); at >= 0 && at < position; at = text.indexOf('\n', at + 1)) line++;
  return line;
}
