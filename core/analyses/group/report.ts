import { extent, range } from '../../arrays.ts';
import type { Underlay } from '../../image/underlay.ts';
import type { Corrected } from '../../inference/correct.ts';
import { correctionSentences } from '../../inference/methods.ts';
import { correctionSections, slicesOf, strictestFigure, thresholdSection } from '../../inference/sections.ts';
import { commandLine } from '../../job/options.ts';
import { aloneNote, jointNote } from '../../job/parts.ts';
import { css } from '../../report/colours.ts';
import { drawing, markup, type Drawing } from '../../report/markup.ts';
import { figure, methodsSections, page, section, type Cite, type Page, type Sentences } from '../../report/page.ts';
import { describeCoding } from '../../sample/coding.ts';
import { sampleSections, sampleSentences } from '../../sample/sentences.ts';
import { clipped, listAll, plural, significant } from '../../text.ts';
import { VERSION } from '../../version.ts';
import type { Contrast, DesignColumn } from './contrast.ts';
import type { GroupModel } from './model.ts';
import { groupOptions } from './options.ts';
import type { GroupPlan } from './plan.ts';
import type { GroupSummary } from './summary.ts';

type GroupFindings = Omit<GroupSummary, 'format' | 'version' | 'files'>;

export function groupReport(
  summary: GroupFindings,
  plan: GroupPlan & GroupModel,
  contrast: Contrast,
  corrected: Corrected,
  underlay: Underlay,
): Page {
  const { options, subjects, notes = [] } = summary;
  const coded = [...(summary.effect ? [summary.effect] : []), ...summary.covariates];
  return page({
    title: `Group map: ${contrast.tested}`,
    lead: `${plural(subjects.used.length, 'image')}, ${plural(summary.voxels, 'tested voxel')}. ${notes[0]}`,
    findings: summary,
    picture: strictestFigure(summary, corrected, underlay),
    warnings: summary.warnings,
    sections: [
      thresholdSection({ ...summary, notes: notes.slice(1) }, corrected),
      plan.columns.length > 1 &&
        section(
          'Design',
          figure(
            'the-design-matrix',
            designPicture(plan.columns, contrast),
            'One row an image, and one column a regressor, from its lowest value in black to its highest in white. Below, the weights that are tested.',
          ),
        ),
      correctionSections(summary, corrected, slicesOf(corrected, underlay)),
      sampleSections({ subjects, covariates: coded }),
      methodsSections(
        (cite) => groupMethods(summary, plan, contrast, corrected, cite),
        commandLine('group', groupOptions, options),
      ),
    ],
  });
}

const MOST_ROWS_DRAWN = 120;
const MOST_COLUMNS_DRAWN = 40;

function designPicture(all: DesignColumn[], { rows }: Contrast): Drawing {
  // With a column for each of many subjects, the middle ones are left out.
  const shown = range(all.length).filter((c) => c < MOST_COLUMNS_DRAWN / 2 || c >= all.length - MOST_COLUMNS_DRAWN / 2);
  const n = all[0].values.length;
  const [left, top, height] = [20, 110, 220];
  const [width, drawn] = [Math.min(80, 760 / shown.length), Math.min(n, MOST_ROWS_DRAWN)];
  const columns = shown.map((c, index) => {
    const { name, values } = all[c];
    const [least, greatest] = extent(values);
    const x = left + index * width;
    const cells = range(drawn).map((row) => {
      const grey = Math.round(
        255 * (greatest > least ? (values[Math.floor((row * n) / drawn)] - least) / (greatest - least) : 1),
      );
      return markup`<rect x="${x}" y="${(top + (row * height) / drawn).toFixed(1)}" width="${width}" height="${(height / drawn + 0.5).toFixed(1)}" fill="${css([grey, grey, grey])}"/>`;
    });
    const label =
      name !== all[c - 1]?.name &&
      markup`<text transform="translate(${x + width / 2} ${top - 6}) rotate(-35)">${clipped(name, 28)}</text>`;
    const weights = rows.map(
      (row, k) =>
        markup`<text x="${x + width / 2}" y="${top + height + 17 * (k + 1)}" text-anchor="middle" font-weight="${row[c] ? 'bold' : 'normal'}">${significant(row[c], 2)}</text>`,
    );
    return [
      cells,
      markup`<rect x="${x}" y="${top}" width="${width}" height="${height}" fill="none" stroke="#7d8798"/>`,
      label,
      weights,
    ];
  });
  return drawing('The design matrix', 900, top + height + 17 * rows.length + 8, columns);
}

function groupMethods(
  summary: GroupFindings,
  plan: GroupPlan & GroupModel,
  contrast: Contrast,
  corrected: Corrected,
  cite: Cite,
): Sentences {
  const { tested, isF, scheme, nuisance, absorbed } = contrast;
  const { options, subjects, covariates, df, numeratorDf } = summary;
  const source = options.paired ?? options.blocks ?? options.groups;
  const blocked = plan.blocks !== undefined && new Set(plan.blocks).size > 1;
  const flips = scheme.shuffle === 'flip';
  const how = plan.tree
    ? `, as the tree of blocks in ${source} allows`
    : plan.wholeBlocks
      ? `, by whole blocks of ${source}`
      : blocked && !flips
        ? `, within blocks of ${source}`
        : '';
  const adjusted = [
    ...covariates.map(({ name }) => name),
    ...(options.paired && !plan.wholeBlocks ? [`each subject's mean (${options.paired})`] : []),
  ];
  return [
    `A general linear model was fitted to ${plural(subjects.used.length, 'image')} with Voxelburst ${VERSION}, at the ${plural(summary.voxels, 'voxel')} ${options.mask ? `of ${options.mask} ` : ''}that were finite${plan.least === subjects.used.length ? ' and non-zero' : ''} in all.`,
    ...sampleSentences(options, summary),
    `It tested ${tested} by ${isF ? `an F-test (${numeratorDf} and ${df}` : `a ${options.tails === 1 ? 'one' : 'two'}-tailed t-test (${df}`} degrees of freedom)${adjusted.length ? `, adjusted for ${listAll(adjusted)}` : options.design ? `, in the design ${options.design}` : ''}.`,
    ...covariates.map((covariate) => `The covariate ${covariate.name} was ${describeCoding(covariate)}.`),
    ...correctionSentences(
      corrected,
      [
        `${nuisance.length || absorbed ? `The residuals of the nuisance model (${cite('Freedman and Lane, 1983')})` : 'The images'} were ${flips ? 'flipped in sign' : 'permuted'}${how} (${cite('Winkler et al., 2014')}).`,
        flips
          ? `This assumes that the errors are symmetric about zero, and independent between ${scheme.units.length < subjects.used.length ? 'blocks' : 'images'}.`
          : 'This assumes that those that trade places have errors of the same distribution; groups of unequal size and variance can raise the error rate.',
      ],
      cite,
    ),
    ...modelNotes(plan, contrast, subjects.used.length),
    ...familyNotes(plan),
  ];
}

export const modelNotes = ({ least, strata }: GroupModel, { scheme }: Contrast, images: number): string[] => [
  ...(least > 0 && least < images
    ? [`Voxels were tested where at least ${plural(least, 'image')} were not zero.`]
    : []),
  ...(strata && scheme.shuffle === 'permute'
    ? [
        `Subjects were permuted only among those of like volume, in strata of about ${strata.size} by ${strata.by}, so a difference in that alone is no finding.`,
      ]
    : []),
];

export const familyNotes = ({ options, questions }: GroupPlan): string[] =>
  questions.length < 2 ? [] : [options.joint ? jointNote(questions.map(({ name }) => name)) : aloneNote('contrast')];
