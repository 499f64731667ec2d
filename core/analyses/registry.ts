import type { Analysis } from '../job/analysis.ts';
import type { StudyMember } from '../sample/main-test.ts';
import { KINDS, type Kind } from './kinds.ts';
import { MEMBERS } from './study/options.ts';

/** Loaded on demand, so that a job pays only for its own kind's code. */
const ANALYSES: Record<Kind, () => Promise<{ analysis: Analysis<never> }>> = {
  async study() {
    const members = MEMBERS.map(async (kind) => ({
      name: kind,
      schema: KINDS[kind].options,
      analysis: (await ANALYSES[kind]()).analysis as StudyMember<unknown>,
    }));
    return { analysis: (await import('./study/index.ts')).studyOf(await Promise.all(members)) };
  },
  lesion: () => import('./lesion/index.ts'),
  check: () => import('./check/index.ts'),
  foci: () => import('./foci/index.ts'),
  predict: () => import('./predict/index.ts'),
  regions: () => import('./regions/index.ts'),
  disconnection: () => import('./disconnection/index.ts'),
  measure: () => import('./measure/index.ts'),
  subsample: () => import('./subsample/index.ts'),
  group: () => import('./group/index.ts'),
  threshold: () => import('./threshold/index.ts'),
  layers: () => import('./layers/index.ts'),
  prior: () => import('./prior/index.ts'),
};

async function load(kind: Kind): Promise<Analysis<unknown>> {
  const analysis = (await ANALYSES[kind]()).analysis as Analysis<unknown>;
  const readsImages = analysis.stages.some(({ name }) => name === 'read');
  return readsImages ? (await import('../sample/selection.ts')).withSelection(analysis) : analysis;
}

const loaded: Partial<Record<Kind, Analysis<unknown>>> = {};

export const loadAnalysis = async (kind: Kind): Promise<Analysis<unknown>> => (loaded[kind] ??= await load(kind));
