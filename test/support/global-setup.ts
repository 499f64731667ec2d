import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { has, NEEDS } from './needs.ts';

export default function setup({ vite }) {
  const all = vite.config.mode === 'all';
  const unmet = Object.values(NEEDS).filter(({ met }) => !met());
  const notice = [
    ...(all
      ? []
      : ['Skipped: the slow suites, those of the site and the cloud among them. Add -- --mode all, or run .ci/run.']),
    ...unmet.map(({ what }) => `Skipped: the suites that need ${what}.`),
  ].join('\n');
  if (notice && process.env.VOXELBURST_SKIP_NOTHING) throw new Error(notice);
  if (all && has('sst')) execFileSync(process.execPath, ['--import', 'tsx', 'scripts/build-lambdas.ts']);
  process.env.VOXELBURST_TEST_FOLDER = mkdtempSync(join(tmpdir(), 'voxelburst-test-'));
  // No test sees the templates of this machine, or can download any.
  process.env.VOXELBURST_TEMPLATES = join(process.env.VOXELBURST_TEST_FOLDER, 'no-templates');
  process.env.VOXELBURST_TEMPLATE_SOURCE = 'http://127.0.0.1:1';
  delete process.env.FSLDIR;
  delete process.env.TEMPLATEFLOW_HOME;
  return () => {
    rmSync(process.env.VOXELBURST_TEST_FOLDER, { recursive: true, force: true });
    if (notice) console.warn(notice);
  };
}
