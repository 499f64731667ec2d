// Puts the standard templates into a built site, so that a lab's browsers need no other host.
import { getTemplate } from '../functions/local/templates.ts';
import { copyTemplates, PUBLISHED } from './copy-templates.ts';
import { writeServiceWorker } from './service-worker.ts';

const site = process.argv[2] ?? 'dist/site';
try {
  for (const template of PUBLISHED) await getTemplate(template);
} catch (error) {
  console.warn(`Warning: ${(error as Error).message} The site will offer to download the templates that it lacks.`);
}
await copyTemplates(site);
await writeServiceWorker(site);
