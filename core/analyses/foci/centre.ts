import { bestOf, rivalsOf, surveyOf, WIDENING, WIDTHS, type Best, type Survey } from '../../foci/centre-region.ts';
import { touchesEdge, widened } from '../../foci/widen.ts';
import { millilitres, positionOf, type Vector } from '../../image/grid.ts';
import type { Region } from '../../image/write.ts';
import { rounded } from '../../inference/maps.ts';
import { loadNull } from '../../inference/nulls.ts';
import { splitTasks, taskName, type Job, type JobView, type Stage, type Task } from '../../job/analysis.ts';
import { adjust } from '../../sample/adjust.ts';
import { NullDistribution } from '../../stats/fwer.ts';
import { significant } from '../../text.ts';
import type { FociOptions } from './options.ts';
import { loadCosts, loadWhole } from './prepare.ts';
import { fociCosts } from './stages.ts';
import type { Centre } from './summary.ts';

/** A task takes one width. */
const widthsOf = (scoreIndex: number): Task[] => splitTasks(scoreIndex, WIDTHS.length, 1);

const ofEveryWidth = <T>(job: Job<FociOptions>, stage: Stage<FociOptions>, scoreIndex: number): Promise<T[]> =>
  Promise.all(widthsOf(scoreIndex).map((task) => job.load<T>(`${stage.name}/${taskName(task)}`)));

const widthTasks = async (job: JobView<FociOptions>): Promise<Task[]> =>
  (await loadCosts(job)).flatMap((costs, scoreIndex) => (costs ? widthsOf(scoreIndex) : []));

export const strongestStage: Stage<FociOptions> = {
  name: 'strongest',
  label: 'Finding the strongest site',
  tasks: widthTasks,
  async run(job, { scoreIndex, from }) {
    const [whole, { columns }] = await Promise.all([
      loadWhole(job, scoreIndex),
      loadNull(job, { costs: fociCosts }, scoreIndex),
    ]);
    const hasFoci = new NullDistribution(columns.get('gate') as Float32Array, job.options.alpha).survives(
      whole.overall,
    );
    await job.checkpoint();
    if (!hasFoci) return { result: null };
    const survey = surveyOf({ ...whole, fwhm: WIDTHS[from] }, adjust(whole.design));
    return { result: survey.best ?? null, attachments: { survey } };
  },
};

/** None where the gate is shut. */
async function loadBest(job: Job<FociOptions>, scoreIndex: number): Promise<Best | undefined> {
  const found = (await ofEveryWidth<Best | null>(job, strongestStage, scoreIndex)).filter((best) => best !== null);
  return found.length ? bestOf(found) : undefined;
}

export const centreStage: Stage<FociOptions> = {
  name: 'centre',
  label: 'Finding where its centre can be',
  tasks: widthTasks,
  async run(job, task) {
    const { scoreIndex, from } = task;
    const best = await loadBest(job, scoreIndex);
    if (!best) return { result: null };
    const [whole, survey] = await Promise.all([
      loadWhole(job, scoreIndex),
      job.load<Survey>(`${strongestStage.name}/${taskName(task)}.survey`),
    ]);
    await job.checkpoint();
    return { result: rivalsOf({ ...whole, fwhm: WIDTHS[from] }, survey, adjust(whole.design), best) };
  },
};

export interface CentreRegion {
  /** 1 at each of its places among the tested voxels. */
  inside: Uint8Array;
  /** The best candidate's. */
  index: number;
  centre: Centre;
}

const AT_THE_EDGE =
  'It touches the edge of the tested voxels. A site beyond them gives a wrong region at their edge, which may be small.';
const SEVERAL_FOCI =
  'There are several foci, and the region supposes one site. It says nothing of the others, and they may shift it.';

/** The region, from what each width keeps. */
export function centreRegionOf(region: Region, { index }: Best, kept: Uint8Array[], foci: number): CentreRegion {
  const inside = widened(region, kept, WIDENING);
  const voxels = inside.reduce((total, is) => total + is, 0);
  const atEdge = touchesEdge(region, inside);
  const cautions = [...(atEdge ? [AT_THE_EDGE] : []), ...(foci > 1 ? [SEVERAL_FOCI] : [])];
  const centre = {
    ml: rounded(millilitres(region.grid, voxels)),
    voxels,
    position: positionOf(region.grid, region.voxels[index]).map((mm) => rounded(mm)) as Vector,
    touchesEdge: atEdge,
    caution: cautions.join(' ') || undefined,
  };
  return { inside, index, centre };
}

export async function loadCentre(
  job: Job<FociOptions>,
  scoreIndex: number,
  region: Region,
  foci: number,
): Promise<CentreRegion | undefined> {
  const best = await loadBest(job, scoreIndex);
  return best && centreRegionOf(region, best, await ofEveryWidth<Uint8Array>(job, centreStage, scoreIndex), foci);
}

export const centreSentence = ({ ml, position, caution }: Centre): string =>
  `If one site accounts for the deficit, its centre lies within a confidence region of ${significant(ml, 2)} ml (centre.nii.gz), and fits best at (${position.map((mm) => Math.round(mm) + 0).join(', ')}) mm.${caution ? ` Caution: ${caution}` : ''}`;
