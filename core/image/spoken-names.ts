// Plain names for the regions and bundles of the standard templates, for use in sentences. Tables keep the files' own names.

const AAL: Record<string, string> = {
  Precentral: 'precentral gyrus',
  Frontal_Sup: 'superior frontal gyrus',
  Frontal_Sup_Orb: 'superior frontal gyrus (orbital part)',
  Frontal_Mid: 'middle frontal gyrus',
  Frontal_Mid_Orb: 'middle frontal gyrus (orbital part)',
  Frontal_Inf_Oper: 'inferior frontal gyrus (opercular part)',
  Frontal_Inf_Tri: 'inferior frontal gyrus (triangular part)',
  Frontal_Inf_Orb: 'inferior frontal gyrus (orbital part)',
  Rolandic_Oper: 'Rolandic operculum',
  Supp_Motor_Area: 'supplementary motor area',
  Olfactory: 'olfactory cortex',
  Frontal_Sup_Medial: 'superior frontal gyrus (medial part)',
  Frontal_Med_Orb: 'superior frontal gyrus (medial orbital part)',
  Rectus: 'gyrus rectus',
  Insula: 'insula',
  Cingulum_Ant: 'anterior cingulate gyrus',
  Cingulum_Mid: 'middle cingulate gyrus',
  Cingulum_Post: 'posterior cingulate gyrus',
  Hippocampus: 'hippocampus',
  ParaHippocampal: 'parahippocampal gyrus',
  Amygdala: 'amygdala',
  Calcarine: 'calcarine cortex',
  Cuneus: 'cuneus',
  Lingual: 'lingual gyrus',
  Occipital_Sup: 'superior occipital gyrus',
  Occipital_Mid: 'middle occipital gyrus',
  Occipital_Inf: 'inferior occipital gyrus',
  Fusiform: 'fusiform gyrus',
  Postcentral: 'postcentral gyrus',
  Parietal_Sup: 'superior parietal lobule',
  Parietal_Inf: 'inferior parietal cortex (without the supramarginal and angular gyri)',
  SupraMarginal: 'supramarginal gyrus',
  Angular: 'angular gyrus',
  Precuneus: 'precuneus',
  Paracentral_Lobule: 'paracentral lobule',
  Caudate: 'caudate nucleus',
  Putamen: 'putamen',
  Pallidum: 'pallidum',
  Thalamus: 'thalamus',
  Heschl: "Heschl's gyrus",
  Temporal_Sup: 'superior temporal gyrus',
  Temporal_Pole_Sup: 'temporal pole (superior part)',
  Temporal_Mid: 'middle temporal gyrus',
  Temporal_Pole_Mid: 'temporal pole (middle part)',
  Temporal_Inf: 'inferior temporal gyrus',
};

/** The JHU names that carry a remark, or that `JHU_PATTERN` does not fit. */
const JHU: Record<string, string> = {
  'Pontine_crossing_tract_(a_part_of_MCP)': 'pontine crossing tract',
  'Fornix_(column_and_body_of_fornix)': 'fornix (column and body)',
  'Posterior_thalamic_radiation_(include_optic_radiation)': 'posterior thalamic radiation (with the optic radiation)',
  'Sagittal_stratum_(include_inferior_longitidinal_fasciculus_and_inferior_fronto-occipital_fasciculus)':
    'sagittal stratum',
  'Cingulum_(cingulate_gyrus)': 'cingulum (cingulate part)',
  'Cingulum_(hippocampus)': 'cingulum (hippocampal part)',
  'Fornix_(cres)_/_Stria_terminalis_(can_not_be_resolved_with_current_resolution)': 'fornix (crus) or stria terminalis',
  'Superior_fronto-occipital_fasciculus_(could_be_a_part_of_anterior_internal_capsule)':
    'superior fronto-occipital fasciculus',
  Tapetum: 'tapetum',
};

/** The HCP1065 names whose words would mislead. The crossing tracts are named by where their streamlines end. */
const HCP: Record<string, string> = {
  'ProjectionBrainstem_DentatorubrothalamicTract-lr':
    'dentatorubrothalamic tract (right cerebellum to left hemisphere)',
  'ProjectionBrainstem_DentatorubrothalamicTract-rl':
    'dentatorubrothalamic tract (left cerebellum to right hemisphere)',
  // The atlas files these under the cingulum, although they lie above it.
  Association_CingulumL_SuperiorLongitudinalFasciculus1: 'left superior longitudinal fasciculus I',
  Association_CingulumR_SuperiorLongitudinalFasciculus1: 'right superior longitudinal fasciculus I',
  Association_HippocampusAlveusL: 'left alveus of the hippocampus',
  Association_HippocampusAlveusR: 'right alveus of the hippocampus',
  Cerebellum_CerebellumL: 'left cerebellar white matter',
  Cerebellum_CerebellumR: 'right cerebellar white matter',
  Cerebellum_SuperiorCerebellarPeduncle: 'superior cerebellar peduncle (both sides)',
  Cerebellum_Vermis: 'white matter of the vermis',
};

/** The seven networks of Yeo et al. (2011), and the areas that Schaefer's atlas of 100 parcels names within them. */
const NETWORKS: Record<string, string> = {
  Vis: 'visual',
  SomMot: 'somatomotor',
  DorsAttn: 'dorsal attention',
  SalVentAttn: 'salience and ventral attention',
  Limbic: 'limbic',
  Cont: 'control',
  Default: 'default',
};
const NETWORK_AREAS: Record<string, string> = {
  Post: 'posterior',
  PrCv: 'ventral precentral',
  FEF: 'frontal eye field',
  ParOper: 'parietal operculum',
  FrOperIns: 'frontal operculum and insula',
  TempOccPar: 'temporo-occipito-parietal',
  Med: 'medial',
  OFC: 'orbitofrontal',
  TempPole: 'temporal pole',
  Par: 'parietal',
  Temp: 'temporal',
  Cing: 'cingulate',
  pCun: 'precuneus',
  pCunPCC: 'precuneus and posterior cingulate',
  PFC: 'prefrontal',
  PFCl: 'lateral prefrontal',
  PFCv: 'ventral prefrontal',
  PFCmp: 'posterior medial prefrontal',
  PFCdPFCm: 'dorsal and medial prefrontal',
};

const JHU_PATTERN =
  /^[A-Z][a-z]+(_[a-z(][\w()/-]*)*_(tract|lemniscus|peduncle|capsule|radiata|radiation|stratum|fasciculus|callosum)/;
const HCP_PATTERN = /^(?:Association|Projection[A-Za-z]+|Commissure|Cerebellum)_([A-Za-z]+?)([LR]?)(?:[_-](\w+))?$/;
const SIDES: Record<string, string> = { L: 'left ', R: 'right ', '': '' };
const ROMAN = ['', 'I', 'II', 'III', 'IV', 'V', 'VI', 'VII', 'VIII', 'IX', 'X'];

const unjoined = (words: string): string =>
  words
    .replace(/(?<=[a-z])(?=[A-Z\d])/g, ' ')
    .toLowerCase()
    .replace(/\b(fronto|non) /, '$1-')
    .replace(/\b[123]$/, (n) => ROMAN[Number(n)]);

function bundleInWords(name: string): string | undefined {
  if (Object.hasOwn(HCP, name)) return HCP[name];
  const [, nerve, nerveSide] = /^CranialNerve_CN([IVX]+)([LR])$/.exec(name) ?? [];
  if (nerve) return `${SIDES[nerveSide]}cranial nerve ${nerve}`;
  const [, bundle, side, part] = HCP_PATTERN.exec(name) ?? [];
  if (!bundle) return undefined;
  return (
    SIDES[side] + unjoined(bundle) + (!part ? '' : /^\d$/.test(part) ? ` ${unjoined(part)}` : ` (${unjoined(part)})`)
  );
}

/** AAL's Cerebelum_4_5, Cerebelum_Crus1 and Vermis_6. Its later versions spell "Cerebellum" in full. */
function lobuleInWords(stem: string): string | undefined {
  const [, organ, crus, first, half, second] =
    /^(Cerebell?um|Vermis)_(Crus)?(10|[1-9])(b?)(?:_([1-9]))?$/.exec(stem) ?? [];
  if (!organ) return undefined;
  const numbers = ROMAN[Number(first)] + half + (second ? `–${ROMAN[Number(second)]}` : '');
  const lobule = `${crus ? 'crus' : second ? 'lobules' : 'lobule'} ${numbers}`;
  return organ === 'Vermis' ? `cerebellar vermis (${lobule})` : `cerebellar ${lobule}`;
}

function regionInWords(name: string): string | undefined {
  const [, stem, side = ''] = /^(.*?)(?:_([LR]))?$/s.exec(name) as string[];
  if (side && Object.hasOwn(AAL, stem)) return SIDES[side] + AAL[stem];
  if (Object.hasOwn(JHU, stem)) return SIDES[side] + JHU[stem];
  const words = JHU_PATTERN.test(stem)
    ? stem[0].toLowerCase() +
      stem
        .slice(1)
        .replaceAll('_', ' ')
        .replace(/ of (?!the )/, ' of the ')
    : lobuleInWords(stem);
  return words && SIDES[side] + words;
}

/** Schaefer's 7Networks_LH_Vis_1 and 7Networks_RH_Cont_PFCl_2. */
function parcelInWords(name: string): string | undefined {
  const [, side, network, area, parcel] = /^7Networks_([LR])H_([A-Za-z]+)(?:_([A-Za-z]+))?_(\d+)$/.exec(name) ?? [];
  if (!Object.hasOwn(NETWORKS, network) || (area && !Object.hasOwn(NETWORK_AREAS, area))) return undefined;
  return `${SIDES[side]}${NETWORKS[network]} network (${area ? `${NETWORK_AREAS[area]}, ` : ''}parcel ${parcel})`;
}

const inWords = (name: string): string | undefined => bundleInWords(name) ?? parcelInWords(name) ?? regionInWords(name);

/** Such as "left Rolandic operculum". Any other atlas's name stays as it is. */
export const spokenName = (name: string): string => inWords(name) ?? name;

/** The plain name with "the" before it. A name that has no plain form gets no article. */
export const withArticle = (name: string): string => (inWords(name) ? `the ${inWords(name)}` : name);
