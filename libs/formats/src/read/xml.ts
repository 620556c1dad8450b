import { SaxesParser } from 'saxes';
import { FILE_LIMITS, fileError, tooDeep } from '../limits.js';
import { causeOf } from '../words.js';

/** Element names arrive in lower case without their prefix, so every version and namespace reads alike. */
export interface XmlReader {
  open(name: string, attributes: Readonly<Record<string, string>>): void;
  /** `text` is what the element holds after its last child. */
  close(name: string, text: string, parent: string | undefined): void;
}

/** Slips that leave the structure certain: stray characters, HTML entities, a misplaced declaration. */
const HARMLESS =
  /disallowed character\.|undefined entity|malformed character entity|XML declaration|malformed comment/;

/**
 * Streams the document to the reader chosen for its root element. Nothing is fetched or expanded: the parser
 * has no means to.
 */
export function readXml(text: string, readerFor: (root: string, place: () => string) => XmlReader): void {
  const parser = new SaxesParser();
  const place = (): string => `Line ${parser.line}`;
  const open: string[] = [];
  let reader: XmlReader | undefined;
  let content = '';

  parser.on('error', (error) => {
    if (HARMLESS.test(error.message)) return;
    const cause = causeOf(error).replace(/^\d+:\d+: /, '');
    const hint = cause.startsWith('unclosed tag') ? ' Was it cut short?' : '';
    throw fileError(`The file is not valid XML (line ${parser.line}): ${cause}.${hint}`);
  });
  parser.on('doctype', (doctype) => {
    if (doctype.includes('<!ENTITY')) {
      throw fileError(
        'The file declares XML entities, which are never expanded or followed. Save it without its DOCTYPE.',
      );
    }
  });
  parser.on('opentag', (tag) => {
    const name = tag.name.slice(tag.name.indexOf(':') + 1).toLowerCase();
    if (open.push(name) > FILE_LIMITS.nesting) throw tooDeep();
    content = '';
    (reader ??= readerFor(name, place)).open(name, tag.attributes);
  });
  parser.on('text', (more) => (content += more));
  parser.on('cdata', (more) => (content += more));
  parser.on('closetag', () => {
    reader?.close(open.pop()!, content, open.at(-1));
    content = '';
  });
  parser.write(escapeBareAmpersands(text)).close();
}

/** Scripts often write "A & B" into a name unescaped. */
function escapeBareAmpersands(text: string): string {
  return text.replace(/<!\[CDATA\[[^]*?(?:\]\]>|$)|&(?!#?\w{1,12};)/g, (found) =>
    found === '&' ? '&amp;' : found,
  );
}
