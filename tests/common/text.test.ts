import { expect, test } from 'vitest';
import { formatCsv } from '../../common/text.js';

test('names stay text in a CSV', () => expect(formatCsv([['=1+1', 'a,"b"', -2]])).toBe(`'=1+1,"a,""b""",-2\n`));
