import * as z from 'zod';

// The building blocks of summary.json. A schema gives both the type of what this release writes, and the API's
// description of what any release has stored. The casts below are the places where those two differ.

/** A field that is always written now, but that is missing from the results of earlier releases. */
export const addedLater = <Schema extends z.ZodType>(schema: Schema): Schema => schema.optional() as unknown as Schema;

export const texts = z.array(z.string());
export const numberOrNull = z.number().nullable();

/** A number that may be infinite, which JSON stores as null. */
export const unbounded = numberOrNull as unknown as z.ZodNumber;

export const interval = z.array(unbounded).length(2) as unknown as z.ZodType<[number, number]>;

/** An interval of which an end may be unknown. */
export const openInterval: z.ZodType<[number | null, number | null]> = interval;

export const position = z.array(z.number()).length(3) as unknown as z.ZodType<[number, number, number]>;

export const digest = z.object({ name: z.string(), sha256: z.string() });
export type Digest = z.infer<typeof digest>;

export const exclusion = z.object({ id: z.string(), reason: z.string() });
export type Exclusion = z.infer<typeof exclusion>;

/** For a binary or an ordinal score. */
export const odds = z.object({
  oddsRatio: numberOrNull.describe('Of the deficit, or of a worse level. Null where it has no finite estimate'),
  oddsRatioInterval: interval.nullable().describe("Wald's 95% interval"),
});
export type Odds = z.infer<typeof odds>;
