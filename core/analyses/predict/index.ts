import { checkInversion, type Placed } from '../../cohort/assemble.ts';
import { findImages } from '../../cohort/find-images.ts';
import type { LesionImage } from '../../cohort/lesion.ts';
import { withoutForeign } from '../../cohort/match.ts';
import { MOST_OUTSIDE, outsideBrainWarnings, shareOutsideBrain } from '../../cohort/outside-brain.ts';
import { spaceWarnings } from '../../cohort/spaces.ts';
import { imageWarnings } from '../../cohort/warnings.ts';
import { fileError, InputError, optionError } from '../../errors.ts';
import { hashing, type Digest } from '../../files/digests.ts';
import type { Files } from '../../files/files.ts';
import { mirrored } from '../../image/align.ts';
import type { Grid } from '../../image/grid.ts';
import { readHeader } from '../../image/read.ts';
import { rounded } from '../../inference/maps.ts';
import { singleTask, taskName, type Analysis, type Stage } from '../../job/analysis.ts';
import { readDisplay } from '../../job/display.ts';
import { LIMITS } from '../../limits.ts';
import type { Plan } from '../../sample/plan.ts';
import { loadImages, readStage } from '../../sample/read.ts';
import { leftOutWarnings } from '../../sample/sentences.ts';
import { readTable } from '../../table/table.ts';
import { writeTsv } from '../../table/write.ts';
import { count, listSome, percent } from '../../text.ts';
import { bundleDamage, tractogramsFor } from './bundle-damage.ts';
import { FociDamage } from './foci-damage.ts';
import { isFlipped, predictionOf, readAnyModel, type AnyModel, type Damage } from './model.ts';
import type { PredictOptions } from './options.ts';
import { predictionPages } from './pages.ts';
import { chosenByLesion, patientsOfImages, patientsOfTable, type Patient, type Patients } from './patients.ts';
import { strayCovariates } from './ranges.ts';
import { askedFor, predictFindings, predictReport, type PatientRow } from './report.ts';
import { isInSpaceOf, OTHER_SPACE, otherSpaceMessage } from './space.ts';

type PredictPlan = Omit<Plan<PredictOptions>, 'samples' | 'shufflings' | 'tracts'> & Patients;

const MOSTLY = 0.5;
const OUTSIDE = 'mostly outside what the model saw';

const nobodyError = (leftOut: Pick<Patients, 'excluded'>): InputError =>
  optionError('lesions', `nobody can be predicted. ${leftOutWarnings(leftOut)}`);

const predictPlanStage: Stage<PredictOptions> = {
  name: 'plan',
  label: 'Reading the model',
  tasks: async () => [singleTask(0)],
  async run(job) {
    const { options } = job;
    const all = await job.files();
    const files = hashing(all);
    const model = await readAnyModel(files, options.model);
    if (model.kind === 'disconnection-model') tractogramsFor(model, files, options.streamlines);
    const images = findImages(
      'lesions',
      files.list.map(({ name }) => name),
      options.lesions,
      [options.underlay, options.atlas, options.extraAtlas],
    );
    const readable = withoutForeign(images);
    const volumes = readable.length === 1 ? (await readHeader(all, readable[0])).volumes : 1;
    const table = options.scores === undefined ? undefined : await readTable(files, options.scores);
    const warnings = [...(table?.warnings ?? [])];
    const warn = (warning: string): void => void warnings.push(warning);
    const found = table
      ? patientsOfTable(table, images, volumes, model, options, warn)
      : patientsOfImages(images, volumes, model, options, warn);
    if (found.patients.length === 0) throw nobodyError(found);
    if (found.patients.length > LIMITS.subjects)
      throw optionError(
        'lesions',
        `there are ${count(found.patients.length)} patients; the limit is ${count(LIMITS.subjects)}.`,
      );
    // The anatomy is read here so that its faults show early, and its checksums are kept.
    await readDisplay(files, options);
    const toRead = [...new Set(found.patients.map(({ image }) => image))];
    return {
      result: {
        options,
        ...found,
        images: toRead,
        problems: [],
        inputs: await files.digests(),
        warnings,
      } satisfies PredictPlan,
    };
  },
};

/** Each new patient's score, from a model of foci or of bundles. */
export const analysis: Analysis<PredictOptions> = {
  stages: [predictPlanStage, readStage],
  async merge(job, results) {
    const plan = await job.load<PredictPlan>(`plan/${taskName(singleTask(0))}`);
    const files = await job.files();
    const model = await readAnyModel(files, job.options.model);
    const { images, problems, inputs } = await loadImages(job, plan);
    const warnings = [...plan.warnings, ...imageWarnings([...images.values()])];
    const warn = (warning: string): void => void warnings.push(warning);
    const all = plan.patients.flatMap((patient) => {
      const image = images.get(patient.image);
      return (image && problems.attempt(() => lesionOf(patient, image, model.grid, warn))) ?? [];
    });
    problems.throwIfAny();
    const { elsewhere, ...inSpace } = inModelSpace(plan.patients, all, model.grid, warn);
    const { patients, lesions, excluded: byLesion } = chosenByLesion(plan, model, inSpace);
    const leftOut = { excluded: [...plan.excluded, ...byLesion] };
    if (patients.length === 0) throw nobodyError(leftOut);
    warnings.splice(plan.warnings.length, 0, ...leftOutWarnings({ excluded: askedFor(leftOut.excluded) }));
    const strays = strayCovariates(model, patients);
    const outsideBrain = lesions.map(({ runs, grid }) => shareOutsideBrain(runs, grid) ?? 0);
    warnings.push(
      ...strays.warnings,
      ...outsideBrainWarnings(
        patients.map(({ id }) => id),
        outsideBrain,
      ),
    );
    const flipped = lesions.map((lesion) => isFlipped(model, lesion));
    const seen = lesions.map(({ grid, runs }, s) => ({ runs, grid: flipped[s] ? mirrored(grid).grid : grid }));
    const { damage, inputs: more } = await damageOf(model, seen, files, job.options);
    const rows = patients.map(({ id, observed, terms }, s): PatientRow => {
      const prediction = predictionOf(model, seen[s], damage[s], terms);
      const doubts = strays.byPatient[s].map((covariate) => `${covariate} far outside what the model saw`);
      if (outsideBrain[s] > MOST_OUTSIDE) doubts.push(`${percent(outsideBrain[s])} outside the brain`);
      if (lesions[s].grid.space === 0 && model.grid.space !== 0) doubts.push('left and right are not reliable');
      const flag = [...(prediction.outside > MOSTLY ? [OUTSIDE] : []), ...doubts].join('; ') || null;
      return { id, observed, flag, mirrored: flipped[s], ...prediction };
    });
    const named = (some: PatientRow[]): string => listSome(some.map(({ id }) => id));
    const [outside, empty] = [rows.filter((row) => row.outside > MOSTLY), rows.filter((row) => row.millilitres === 0)];
    if (outside.length)
      warnings.push(
        `The lesion of ${named(outside)} lies ${OUTSIDE}, in tissue that too few of its patients had lost. Such a prediction rests on little but volume. If that is a surprise, check the image's side and space.`,
      );
    if (empty.length) warnings.push(`The lesion is empty for ${named(empty)}. Check the images.`);
    results.add(
      'predictions.tsv',
      writeTsv(
        ['id', 'predicted', 'lower', 'upper', 'observed', 'baseline', 'ml', 'outside', 'flag'],
        [
          ...rows.map((row) => [
            row.id,
            ...[row.predicted, row.lower, row.upper].map((value) => (value === null ? null : rounded(value))),
            row.observed,
            ...[row.baseline, row.millilitres].map((value) => rounded(value)),
            Number(row.outside.toFixed(4)),
            row.flag,
          ]),
          ...elsewhere.map(({ id, observed }) => [id, null, null, null, observed, null, null, null, OTHER_SPACE]),
        ],
      ),
    );
    const excluded = [
      ...leftOut.excluded,
      ...elsewhere.map(({ id }) => ({ id, reason: "a lesion that is not in the model's space" })),
    ];
    const described = await predictionPages(job, model, rows, lesions);
    warnings.push(...described.warnings);
    const findings = predictFindings(job.options, model, rows, excluded, warnings);
    findings.notes.push(...described.notes);
    const allInputs = [...inputs, ...more, ...described.inputs];
    results.addReport(() => predictReport({ ...findings, inputs: allInputs }, model, rows, described.pages), warnings);
    return results.finish({ kind: 'predict', inputs: allInputs, ...findings, maps: [] });
  },
};

/** The patients who can be predicted, with their lesions, and those whose lesion lies in another space. */
function inModelSpace(
  patients: Patient[],
  lesions: Placed[],
  model: Grid,
  warn: (message: string) => void,
): { patients: Patient[]; lesions: Placed[]; elsewhere: Patient[] } {
  const fits = lesions.map(({ grid }) => isInSpaceOf(model, grid));
  const elsewhere = patients.filter((_, s) => !fits[s]);
  if (elsewhere.length) {
    const message = otherSpaceMessage(
      elsewhere.map(({ id }) => id),
      lesions[fits.indexOf(false)].grid,
      model,
    );
    if (elsewhere.length === patients.length) throw new InputError({ field: 'lesions', message });
    warn(message);
  }
  spaceWarnings(model).forEach(warn);
  return { patients: patients.filter((_, s) => fits[s]), lesions: lesions.filter((_, s) => fits[s]), elsewhere };
}

function lesionOf(
  patient: Patient,
  { name, grid, lesions }: LesionImage,
  usual: Grid,
  warn: (message: string) => void,
): Placed {
  if (patient.volume === undefined && lesions.length > 1)
    throw fileError(name, `it holds ${lesions.length} volumes. Give one 3D image a patient, or one 4D stack of all.`);
  const lesion = { grid, runs: lesions[patient.volume ?? 0] };
  checkInversion(patient, lesion, usual, warn);
  return lesion;
}

async function damageOf(
  model: AnyModel,
  lesions: Placed[],
  files: Files,
  { streamlines }: PredictOptions,
): Promise<{ damage: Damage[]; inputs: Digest[] }> {
  if (model.kind === 'disconnection-model') return bundleDamage(model, lesions, files, streamlines);
  const foci = new FociDamage(model);
  return { damage: lesions.map((lesion) => foci.of(lesion)), inputs: [] };
}
