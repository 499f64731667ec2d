import type { JobStatus } from '../../../core/api/schemas.ts';
import { mapConcurrently } from '../../../core/arrays.ts';
import { PAGE_FILE, PAGE_FORMAT, REPORT_FILE, type Page, type StoredFigure } from '../../../core/report/page.ts';
import { pageOfEarlierReport } from './earlier-report.ts';
import { fetchText, urlOf } from './job-files.ts';

/** The page of one folder of a job's results, with its figures. There is none if the report could not be drawn. */
export async function loadPage(job: JobStatus, folder: string): Promise<Page | undefined> {
  const figures: StoredFigure[] = [];
  const page: Page | undefined =
    urlOf(job, folder + PAGE_FILE) &&
    JSON.parse(await fetchText(job, folder + PAGE_FILE), (_, value) => {
      if (value?.type === 'figure') figures.push(value);
      return value;
    });
  if (page?.format !== PAGE_FORMAT)
    return urlOf(job, folder + REPORT_FILE)
      ? pageOfEarlierReport(await fetchText(job, folder + REPORT_FILE))
      : undefined;
  await mapConcurrently(figures, 6, async (figure) =>
    Object.assign(figure, { svg: await fetchText(job, folder + figure.file).catch(() => '') }),
  );
  return page;
}
