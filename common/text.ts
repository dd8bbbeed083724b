import { InputError } from './errors.js';

function encodingOf(bytes: Uint8Array): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  // Without a mark, UTF-16 shows by the zero half of its first ASCII characters.
  if (bytes[0] && bytes[1] === 0 && bytes[3] === 0) return 'utf-16le';
  if (bytes[0] === 0 && bytes[1] && bytes[2] === 0) return 'utf-16be';
  return 'utf-8';
}

/** The one place where a user's file becomes text: any usual encoding, with plain line ends and spaces. */
export function decodeText(data: Uint8Array | string, mostBytes: number, file?: string): string {
  if (data.length > mostBytes) {
    throw new InputError(`the file is larger than the limit of ${mostBytes / 1e6} MB. Split or crop it.`, { file });
  }
  let text: string;
  if (typeof data === 'string') text = data;
  else {
    try {
      text = new TextDecoder(encodingOf(data), { fatal: true }).decode(data);
    } catch {
      text = new TextDecoder('windows-1252').decode(data);
    }
  }
  if (text.includes('\0')) throw new InputError('this is not a text file. Save it as text, in UTF-8.', { file });
  if (text.endsWith('\x1a')) text = text.slice(0, -1);
  return text
    .replace(/^\uFEFF+/, '')
    .replace(/\r+\n?/g, (ends) => (ends.endsWith('\n') ? '\n' : '\n'.repeat(ends.length)))
    .replace(/[\u00a0\u202f]/g, ' ')
    .replace(/\u2212/g, '-');
}

/** XML allows no control character, even escaped. */
export const escapeXml = (text: string): string =>
  oneLine(text)
    .replace(/[\p{Cs}\ufffe\uffff]/gu, '\ufffd')
    .replace(/[<>&"']/g, (c) => `&#${c.charCodeAt(0)};`);

/** One line of printable text, for a name that goes into a comment of another format. */
export const oneLine = (text: string): string => text.replace(/[\p{Cc}\u2028\u2029]+/gu, ' ');

/** CSV in which text stays text: a spreadsheet would run a cell that starts like a formula. */
export function formatCsv(rows: (string | number | null | undefined)[][]): string {
  const cell = (value: string | number | null | undefined): string => {
    if (typeof value !== 'string') return Number.isFinite(value) ? String(value) : '';
    const safe = /^\s*[=+\-@]|^[\t\r]/.test(value) ? `'${value}` : value;
    return /[",;\n\r]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
  };
  return rows.map((row) => `${row.map(cell).join(',')}\n`).join('');
}

/** A number to so many significant digits, without trailing zeros. */
export const rounded = (value: number, digits = 4): number => Number(value.toPrecision(digits));

export function formatHertz(hertz: number, digits = 5): string {
  const size = Math.abs(hertz);
  const [scale, unit] =
    size >= 1e9 ? [1e9, 'GHz'] : size >= 1e6 ? [1e6, 'MHz'] : size >= 1e3 ? [1e3, 'kHz'] : [1, 'Hz'];
  return `${rounded(hertz / scale, digits)} ${unit}`;
}

/** A length in millimetres, to the nanometre. */
export const millimetres = (metres: number): string => String(Number((1e3 * metres).toFixed(6)));
