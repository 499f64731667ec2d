import { extent, nonZeroIndices } from '../../arrays.ts';
import type { Runs } from '../../cohort/runs.ts';
import { baseName } from '../../files/names.ts';
import { INTENT } from '../../image/header.ts';
import { addThresholdedMaps, type ThresholdedMap } from '../../inference/maps.ts';
import { loadNull } from '../../inference/nulls.ts';
import type { Job } from '../../job/analysis.ts';
import type { Results } from '../../job/results.ts';
import { explanationTsv, setMap } from '../../measures/explanation-report.ts';
import { loadExplained } from '../../measures/explanation-stages.ts';
import { addQuestionTables, moderationFor } from '../../measures/questions.ts';
import { measuresTsv, overviewOf, rowsOf, rowsTsv, testedAmong, untestedRow, withOdds } from '../../measures/rows.ts';
import { withStrongest, type MeasureTests } from '../../measures/tests.ts';
import { COLUMN } from '../../permute/engine.ts';
import { qualified } from '../../report/answer.ts';
import { EARLIER, STRONGER, type Outranks } from '../../report/glass-brain.ts';
import { comparedOf } from '../../sample/comparison.ts';
import { accuracyFor } from '../../sample/cross-validation.ts';
import { accuracyInWords, predictionsTsv } from '../../sample/prediction.ts';
import { addPermutations, addUnderlay, sharedFields } from '../../sample/score-outputs.ts';
import type { Score } from '../../sample/scores.ts';
import { Components } from '../../stats/components.ts';
import { NullDistribution } from '../../stats/fwer.ts';
import { count, fixed, listSome } from '../../text.ts';
import { disconnectionAnswer } from './answer.ts';
import { loadCuts, tractogramsOf, type Cuts } from './cut.ts';
import { pairFindings, pairNotes, pairsTsv, streamlineFindings, streamlineNote } from './findings.ts';
import { BUNDLES } from './levels.ts';
import type { DisconnectionOptions, ResolvedDisconnectionOptions } from './options.ts';
import { addPatientMaps } from './patient-maps.ts';
import { loadPredicted, modelFile, whyNoModel } from './prediction.ts';
import { disconnectionNulls, loadUnpermuted } from './prepare.ts';
import { disconnectionReport } from './report.ts';
import type { DisconnectionSummary, Findings, StreamlineFwer } from './summary.ts';
import { markAlong, traceFindings, type Traced } from './tracing.ts';

type Scored = Score<ResolvedDisconnectionOptions>;

const ASSUMPTION =
  "The streamlines are healthy people's, in the lesions' space: what is cut is inferred from them, and was not measured in the patients.";

export async function mergeDisconnection(
  job: Job<DisconnectionOptions>,
  score: Scored,
  results: Results,
): Promise<DisconnectionSummary> {
  const { scoreIndex, sample, options, display } = score;
  const [unpermuted, cut, { columns, counts }, files] = await Promise.all([
    loadUnpermuted(job, scoreIndex),
    loadCuts(job),
    loadNull(job, disconnectionNulls, scoreIndex),
    job.files(),
  ]);
  const nullOf = (name: string): NullDistribution =>
    new NullDistribution(columns.get(name) as Float32Array, options.alpha);
  const { bundles: tests, streamlines: single, overlap } = unpermuted;
  addPermutations(results, score, unpermuted.groups);

  const largest = tests && nullOf(BUNDLES);
  const { volumes, shares, hypotheses } = unpermuted;
  const rows =
    tests && largest
      ? rowsOf(tests, largest, options.tails, counts.reached?.subarray(0, tests.tested.length))
      : shares.map(untestedRow);
  const bundles = withOdds(rows, { sample, volumes, measures: shares }, options);
  results.add('cut.tsv', measuresTsv({ sample, measures: unpermuted.shares }));
  results.add('bundles.tsv', rowsTsv('region', bundles));
  const survivors = single ? streamlineFindings(single, cut.streamlines, nullOf, options.tails) : [];
  const pairs =
    cut.network &&
    pairFindings(cut.network, unpermuted.pairs, nullOf, counts.reached?.subarray(tests?.tested.length ?? 0), options);
  if (pairs) results.add('pairs.tsv', pairsTsv(pairs.rows, pairs.findings));
  const primary = (tests ?? single) as Pick<MeasureTests, 't' | 'alone'>;
  const guard = largest ?? nullOf(COLUMN.voxels(survivors[0].entry.v));
  const compared = comparedOf(sample, unpermuted.volumes, primary.t, primary.alone, (t) => guard.survives(t));
  // Where regions compete, their own first test guards the sets, since no bundle need survive.
  const found =
    unpermuted.regions.length > 0 || testedAmong(bundles).some(({ t, pFwer }) => t > 0 && pFwer <= options.alpha);
  const explained = await loadExplained(job, scoreIndex, found && !compared?.withheld);
  if (explained) results.add('explanation.tsv', explanationTsv(explained.explanation));
  const measures = [...shares, ...unpermuted.regions, ...unpermuted.untestedRegions];
  const questions = {
    hypotheses,
    ...moderationFor({ sample, volumes, measures }, hypotheses, explained?.explanation, options),
  };
  addQuestionTables(results, questions);

  const names = tractogramsOf(files, options);
  const sets = explained?.explanation.sets ?? [];
  const setOf = (name: string): number => 1 + sets.findIndex(({ members }) => members.includes(name));
  const traced = await traceFindings(
    files,
    names,
    cut,
    {
      bundles: byStreamline(
        cut,
        bundles.map(({ t, pFwer }) => (t && Number(pFwer) <= options.alpha ? t : 0)),
        STRONGER,
      ),
      sets: byStreamline(
        cut,
        bundles.map(({ region }) => setOf(region)),
        EARLIER,
      ),
      named: sets.map(({ named }) => named),
      survivors: survivors.map(({ t }) => t),
    },
    unpermuted.regions
      .filter(({ name }) => setOf(name))
      .map(({ name, runs }) => ({ runs: runs as Runs, set: setOf(name) })),
  );
  const fwer = survivors.map(({ entry }) => entry);
  fwer.forEach(({ v }, k) => results.add(`fwer-v${v}.tck`, traced.files[k].bytes));
  results.addMap('overlap', overlap, overlap.counts, { description: 'Lesioned subjects' });
  const underlay = addUnderlay(results, score, overlap);
  await addPatientMaps(job, cut, sample, results);

  const tractogram = { name: listSome(names.map(baseName), 3), sha256: cut.sha256 };
  const predicted = await loadPredicted(job, scoreIndex);
  results.add('predictions.tsv', predictionsTsv(sample, options.seed, predicted));
  if (predicted) results.add('model.json', modelFile(predicted, sample, unpermuted, tractogram, options));
  const prediction = predicted ? accuracyFor(sample, predicted, options) : null;

  const overview = largest && overviewOf('bundle', bundles, unpermuted.least, largest.threshold, options);
  const streamlines = { tested: single?.tested.length ?? 0, largestT: single ? extent(single.t)[1] : null, fwer };
  const fields = sharedFields(score, unpermuted, {
    observed: { volumes: unpermuted.volumes, statistics: primary.t },
    compared: withStrongest(compared, tests),
    urgent: cut.swapped,
    notes: [
      overview?.note ??
        (bundles.length
          ? `No bundle is cut in at least ${unpermuted.least} subjects, and unequally.`
          : 'The tractogram names no bundles, so only its single streamlines were tested.'),
      streamlineNote(streamlines.tested, cut.streamlines, fwer),
      ...traced.files.flatMap(({ stride }, k) =>
        stride > 1 ? `For its size, fwer-v${fwer[k].v}.tck holds one in ${stride} of them; the map counts all.` : [],
      ),
      ...(pairs && cut.network ? pairNotes(pairs.findings, cut.network.median, options) : []),
      prediction
        ? `In ten-fold cross-validation of the bundles' model, ${accuracyInWords(prediction, sample.covariates)}.`
        : whyNoModel(sample, unpermuted),
      ASSUMPTION,
    ],
  });
  const summary: Findings = {
    kind: 'disconnection',
    ...fields,
    ...questions,
    answer: qualified({ ...fields, hypotheses }, disconnectionAnswer({ ...fields, bundles, streamlines }, explained)),
    tractogram: { ...tractogram, streamlines: cut.streamlines, bundles: bundles.length },
    df: unpermuted.df,
    threshold: largest?.threshold ?? null,
    bundles,
    streamlines,
    pairs: pairs?.findings,
    explanation: explained?.explanation,
    prediction,
    table: overview?.table ?? [
      ['Correction', 'Threshold', 'Streamlines'],
      ...fwer.map((own) => [`Continuous FWER, v = ${count(own.v)}`, fixed(own.threshold), count(own.streamlines)]),
    ],
    maps: addThresholdedMaps(
      results,
      traced.region,
      [
        ...(largest ? [bundleMap(traced, largest.threshold, unpermuted.df, options.alpha)] : []),
        ...densityMaps(traced, fwer),
        ...(explained ? [setMap(traced.sets)] : []),
      ],
      new Components(traced.region, 26),
      display.atlas,
    ),
  };
  results.addReport(
    () =>
      disconnectionReport({
        summary,
        score,
        least: unpermuted.least,
        traced,
        underlay,
        explained,
        predicted,
        survivors: survivors[0]?.t,
        network: cut.network,
        pairs: pairs?.rows,
      }),
    summary.warnings,
  );
  return results.finish(summary);
}

/** From a value for each bundle. Bundles may overlap. */
function byStreamline({ bundles, streamlines }: Cuts, values: number[], outranks: Outranks): Float32Array {
  const own = new Float32Array(streamlines);
  bundles.forEach(({ members }, b) => values[b] && markAlong(own, members, values[b], outranks));
  return own;
}

const bundleMap = ({ bundles }: Traced, threshold: number, df: number, alpha: number): ThresholdedMap => ({
  name: 'bundles',
  label: `Bundles at family-wise p ≤ ${alpha}`,
  symbol: 't',
  meaning: { intent: INTENT.t, df },
  threshold,
  centred: true,
  values: bundles,
  voxels: nonZeroIndices(bundles).length,
});

const densityMaps = ({ densities }: Traced, fwer: StreamlineFwer[]): ThresholdedMap[] =>
  densities.map((values, k) => ({
    name: `fwer-v${fwer[k].v}`,
    label: `Surviving streamlines, v = ${count(fwer[k].v)}`,
    symbol: 'count',
    meaning: {},
    threshold: null,
    values,
    voxels: nonZeroIndices(values).length,
  }));
