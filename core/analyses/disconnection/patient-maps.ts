import type { Job } from '../../job/analysis.ts';
import type { Results } from '../../job/results.ts';
import { writePatientMaps } from '../../measures/patient-maps.ts';
import type { Sample } from '../../sample/sample.ts';
import type { Cuts } from './cut.ts';
import type { DisconnectionOptions } from './options.ts';

export { countAlong, patientMapStage } from '../../measures/patient-maps.ts';

/** Writes the disconnection maps of one score's subjects. */
export const addPatientMaps = (
  job: Job<DisconnectionOptions>,
  { ids }: Cuts,
  { subjects }: Sample,
  results: Results,
): Promise<void> =>
  writePatientMaps(
    job,
    results,
    ids,
    subjects.map(({ id }) => id),
  );
