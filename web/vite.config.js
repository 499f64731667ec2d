import { fileURLToPath } from 'node:url';
import { svelte } from '@sveltejs/vite-plugin-svelte';
import { defineConfig } from 'vite';

export default defineConfig({
  base: './',
  plugins: [svelte()],
  resolve: {
    alias: [
      {
        find: /^\.(.*\/files)?\/platform\.ts$/,
        replacement: fileURLToPath(new URL('../core/files/platform.browser.ts', import.meta.url)),
      },
    ],
  },
  worker: { format: 'es' },
  // The one large chunk is the viewer, which loads on demand.
  build: {
    outDir: '../dist/site',
    emptyOutDir: true,
    chunkSizeWarningLimit: 3000,
    // The options import plan.ts for a function that the page never calls. It would bring the image readers to the first page.
    rolldownOptions: {
      treeshake: { moduleSideEffects: (id) => (id.endsWith('core/sample/plan.ts') ? false : undefined) },
    },
    license: { fileName: 'third-party-licences.md' },
  },
});
