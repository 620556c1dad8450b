import { isUtf8 } from 'node:buffer';
import { readFile, stat } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { InputError } from '@picket/contracts';
import { messageOf } from '@picket/server';
import type { Command, Option } from 'commander';

const MAX_FILE_BYTES = 2 ** 20;
/** As hosting services set them. */
const CUSTOMARY_VARIABLES: Record<string, string> = {
  'database-url': 'DATABASE_URL',
  'redis-url': 'REDIS_URL',
};

/** Not settings, but read all the same. */
const OTHER_VARIABLES = ['PICKET_CONFIG', 'PICKET_DEBUG', 'PICKET_SIGNING_KEY', 'PICKET_TOKEN'];

interface Found {
  readonly value: unknown;
  readonly source: 'env' | 'config';
  /** For messages. */
  readonly place: string;
}

const ownVariableOf = (name: string): string => `PICKET_${name.toUpperCase().replaceAll('-', '_')}`;

export function variableOf(name: string): string {
  const own = ownVariableOf(name);
  return process.env[own] ? own : (CUSTOMARY_VARIABLES[name] ?? own);
}

/** data-dir, dataDir, data_dir and --data-dir are one name. */
const plain = (name: string): string => name.toLowerCase().replace(/[-_\s]/g, '');

const isSetting = (option: Option): boolean => option.required && option.name() !== 'config';

/**
 * Gives each flag that was not typed its value from the environment, or else from the settings file, checked as
 * the flag is. The file may hold any setting of `serve`; `command` takes those that it has.
 */
export async function applySettings(command: Command, serve: Command): Promise<void> {
  const file =
    (command.getOptionValue('config') as string | undefined) ?? (process.env.PICKET_CONFIG || undefined);
  const inFile = file === undefined ? undefined : await readSettings(file, serve.options.filter(isSetting));
  const known = serve.options.filter(isSetting).map((option) => option.name());
  for (const option of command.options.filter((each) => known.includes(each.name()))) {
    if (command.getOptionValueSource(option.attributeName()) === 'cli') continue;
    const variable = variableOf(option.name());
    const text = process.env[variable]?.trim();
    const found: Found | undefined = text
      ? { value: isRepeatable(option) ? text.split(/\s*,\s*/) : text, source: 'env', place: variable }
      : inFile?.get(option.name());
    if (found) command.setOptionValueWithSource(option.attributeName(), parsed(option, found), found.source);
  }
}

/** A warning rather than a refusal, since other programs may set such names too. */
export function unreadVariableWarnings(serve: Command): string[] {
  const read = [
    ...OTHER_VARIABLES,
    ...serve.options.filter(isSetting).map((option) => ownVariableOf(option.name())),
  ];
  return Object.keys(process.env)
    .filter((name) => name.startsWith('PICKET_') && process.env[name] && !read.includes(name))
    .map((name) => {
      const meant = read.find((each) => plain(each) === plain(name));
      return `${name} is not a setting, and has no effect.${meant ? ` Did you mean ${meant}?` : ''}`;
    });
}

const isRepeatable = (option: Option): boolean => option.description.includes('repeatable');

function parsed(option: Option, { value, place }: Found): unknown {
  const values = isRepeatable(option) ? [value].flat() : [value];
  if (!values.every((each) => typeof each === 'string')) {
    throw new InputError(
      `${place} takes ${isRepeatable(option) ? 'a value or a list of values' : 'one value'}.`,
      place,
    );
  }
  try {
    return values.reduce<unknown>((earlier, text) => option.parseArg?.(text, earlier) ?? text, undefined);
  } catch (error) {
    throw new InputError(`${place}: ${messageOf(error)}`, place);
  }
}

async function readSettings(file: string, options: readonly Option[]): Promise<Map<string, Found>> {
  const settings = new Map<string, Found>();
  const { document, isUnicode } = await readDocument(file);
  for (const [key, given] of Object.entries(document as Record<string, unknown>)) {
    const option = options.find((each) => plain(each.name()) === plain(key));
    if (!option) {
      const names = options.map((each) => each.name()).join(', ');
      throw new InputError(`${file}: There is no setting "${key.slice(0, 40)}". There are: ${names}.`, key);
    }
    if (settings.has(option.name())) throw new InputError(`${file}: ${option.name()} is set twice.`, key);
    if (given === '' || given === 'null') continue;
    const isPath = /<(FILE|DIR)>/.test(option.flags) && typeof given === 'string';
    // A wrong guess at the code page would name another folder, and start on empty data there.
    if (isPath && !isUnicode && /[^ -~]/.test(given))
      throw new InputError(`${file}: The letters in ${key} are not certain. Save the file as UTF-8.`, key);
    const value = isPath ? resolve(dirname(file), given) : given;
    settings.set(option.name(), { value, source: 'config', place: `${key} in ${file}` });
  }
  return settings;
}

async function readDocument(file: string): Promise<{ document: object; isUnicode: boolean }> {
  const [{ decodeText }, { parse }] = await Promise.all([import('@picket/formats'), import('yaml')]);
  let document: unknown;
  let isUnicode: boolean;
  try {
    if ((await stat(file)).size > MAX_FILE_BYTES) throw new Error('it is over 1 MiB');
    const bytes = await readFile(file);
    // Of the encodings that are read, only UTF-16 has zero bytes.
    isUnicode = isUtf8(bytes) || bytes.includes(0);
    const text = decodeText(bytes).replace(/\r\n?/g, '\n');
    // Every value stays text, as on the command line.
    document = parse(text, { schema: 'failsafe', logLevel: 'error' }) ?? {};
  } catch (error) {
    // The lines after the first quote the file, which may hold a password.
    const cause = messageOf(error).split('\n')[0]!.replace(/:$/, '');
    throw new InputError(`Cannot read the settings in ${file}: ${cause}.`, '--config');
  }
  if (typeof document === 'object' && !Array.isArray(document)) return { document: document!, isUnicode };
  throw new InputError(`${file} should hold lines such as "port: 8080".`, '--config');
}
