import * as z from 'zod';
import type { Summary, SummaryWith } from '../../job/summary.ts';
import { explanationSummary, questions, type Explanation, type MeasureRow } from '../../measures/summary.ts';
import type { Answered } from '../../report/answer.ts';
import type { Figure } from '../../report/html.ts';
import { sampleSummary, type SampleFields } from '../../sample/summary.ts';
import { addedLater, texts } from '../../schemas.ts';
import { accuracySummary } from '../../stats/summary.ts';
import { MEMBERS, type MemberName, type ResolvedStudyOptions } from './options.ts';

/** The overall test, repeated in another way. */
const retest = z.object({
  p: z.number(),
  survives: z.boolean(),
  made: z
    .literal(false)
    .optional()
    .describe('Set where there was nothing to test. The check has then neither passed nor failed'),
});
export type Retest = z.infer<typeof retest>;

/** The strongest feature of one half of the subjects, tested alone in the other half. */
const replication = z.object({ r: z.number(), p: z.number() });
export type Replication = z.infer<typeof replication>;

const robustness = z.object({
  decisive: texts.describe('The patients without any one of whom the finding would fail'),
  outliers: z
    .array(z.object({ id: z.string(), score: z.number(), from: z.enum(['the other scores', 'its prediction']) }))
    .describe('The scores that are far from the rest, or from what the lesion predicts'),
  ranks: retest,
  minLesions: retest.extend({ least: z.int() }),
  withinSides: addedLater(retest.nullable()).describe(
    'The test within hemispheres. Null unless each has a tenth of the patients',
  ),
  halves: z
    .object({ each: z.array(replication), survives: z.boolean() })
    .nullable()
    .describe('Null without a finding, or with too few patients'),
  lines: z
    .array(z.object({ text: z.string(), doubt: z.boolean() }))
    .describe('A sentence for each check, and whether it gives a reason to doubt the answer'),
});
export type Robustness = z.infer<typeof robustness>;

const analysed = z.object({
  kind: z.enum(MEMBERS),
  state: z.enum(['done', 'left out', 'failed']),
  folder: z.string().optional().describe("From the top of the study's results"),
  p: z.number().optional().describe('Of this one test'),
  reason: z.string().optional(),
});
export type Analysed = z.infer<typeof analysed>;

export const studyFields = sampleSummary.extend({
  answer: z.string(),
  p: z.number().describe('Whether location matters, over all the tests'),
  analyses: z.array(analysed),
  explanation: explanationSummary.describe('It has no sets unless p passes'),
  ...questions.shape,
  prediction: accuracySummary.extend({ model: z.enum(MEMBERS) }).nullable(),
  detectable: z
    .object({ power: z.number(), median: z.number(), inScoreUnits: z.number().optional() })
    .nullable()
    .describe('The effect in the median tested voxel that would have been found with this power'),
  alone: z
    .object({ p: z.number(), strongest: z.string().optional() })
    .optional()
    .describe('In a comparison: the overall test of the first score by itself, and its strongest region or bundle'),
  coverage: z.object({ least: z.int(), lesionedMl: z.number(), testedMl: z.number() }),
  robustness,
  picture: z.object({ file: z.string(), caption: z.string() }).optional(),
});
export type StudySummary = SummaryWith<typeof studyFields, ResolvedStudyOptions>;

export type Findings = Omit<StudySummary, 'format' | 'version' | 'files'>;

/** What a study reads of its kinds' summaries. */
export interface MemberSummary extends Summary, SampleFields, Pick<Answered, 'detectable'> {
  regions?: MeasureRow[];
  bundles?: MeasureRow[];
  explanation?: Explanation;
  tractogram?: { name: string; sha256: string; streamlines: number };
  centre?: { ml: number; position: number[] } | null;
}

export type MemberResults = Partial<Record<MemberName, MemberSummary & { figures: Figure[] }>>;
