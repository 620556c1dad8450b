import { InputError, type PlanTable, planTableSchema } from '@picket/contracts';
import { decodeText } from '@picket/formats';

const TABLE_KEY = /"(zoneLengths|toZone|fromZone)"\s*:/;
const ZIP_MARK = 'PK';

/** The planning table in a file; undefined if the file is something else. */
export function readTable(bytes: Uint8Array, fileName: string): PlanTable | undefined {
  if (String.fromCharCode(...bytes.subarray(0, 2)) === ZIP_MARK) return undefined;
  const text = decodeText(bytes).trim();
  if (!TABLE_KEY.test(text) || text.startsWith('<')) return undefined;
  let document: unknown;
  try {
    document = JSON.parse(text);
  } catch (error) {
    throw new InputError(
      `${fileName} is not valid JSON: ${(error as Error).message.replace(/\s+/g, ' ')}.`,
      'file',
    );
  }
  // GeoJSON may carry any property.
  if (document instanceof Object && 'type' in document && !('zoneLengths' in document)) return undefined;
  const parsed = planTableSchema.safeParse(document);
  if (parsed.success) return parsed.data;
  const { path, message } = parsed.error.issues[0]!;
  const where = path
    .map((key) => (typeof key === 'number' ? `[${key}]` : `.${String(key)}`))
    .join('')
    .slice(1);
  throw new InputError(`${fileName}: ${where || 'the table'}: ${message}.`, path.join('.') || 'file');
}
