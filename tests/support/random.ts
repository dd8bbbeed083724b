import fc from 'fast-check';

export const between = (low, high) => fc.integer({ min: 0, max: 1000 }).map((n) => low + ((high - low) * n) / 1000);
export const seeded = (numRuns) => ({ seed: 20_261, numRuns, endOnFailure: true });
