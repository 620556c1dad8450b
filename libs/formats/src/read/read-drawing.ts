import { Drawing, type Purpose } from './drawing.js';
import { readGeoJson } from './geojson.js';
import { decodeText } from './text.js';
import { fileError } from '../limits.js';
import { causeOf } from '../words.js';

export function readDrawing(bytes: Uint8Array, purpose: Purpose): Promise<Drawing> {
  const drawing = new Drawing(purpose);
  let document: unknown;
  try {
    document = JSON.parse(decodeText(bytes));
  } catch (error) {
    throw fileError(`The file is not valid JSON: ${causeOf(error)}.`);
  }
  readGeoJson(document, drawing);
  return Promise.resolve(drawing);
}
