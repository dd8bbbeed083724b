// The solver's messages are written for the command. These are the page's words for the same things.

/** What stands in the page for a flag. */
const CONTROLS: Record<string, string> = {
  unknowns: '"unknowns up to"',
  band: '"band"',
  order: 'order',
  port: 'port',
  sweep: 'Stack and sweep',
  er: 'εr',
  height: 'thickness',
  tand: 'tan δ',
  material: 'a laminate',
};

/** A flag becomes its control. Advice that needs a flag which has none is left out. */
export const inPageWords = (message: string): string =>
  message
    .replace(/(?<![\w-])--([a-z][a-z-]*)/g, (flag, name) => (Object.hasOwn(CONTROLS, name) ? CONTROLS[name] : flag))
    .replace(/, (?:and|or) [^.,]* --[a-z][^.,]*/g, '')
    .replace(/(?<=\. )[^.]* --[a-z][^.]*\.\s?/g, '');
