import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';

export const ROOT = resolve(import.meta.dirname, '../..');
export const SHARED = resolve(ROOT, '../shared/data');
export const INFRA = join(ROOT, 'test/infra');
export const PLATFORM = join(INFRA, '.sst/platform');

export const onPath = (...names) =>
  names.flatMap((name) => process.env.PATH.split(delimiter).map((folder) => join(folder, name))).find(existsSync);

let python;
/** A Python with the packages that the reference values come from. */
export function findPython() {
  const probe =
    'import importlib.util as u; assert all(map(u.find_spec, ["numpy", "scipy", "nibabel", "requests", "openpyxl", "sklearn", "statsmodels"]))';
  return (python ??= ['/usr/bin/python3', 'python3'].find((command) => spawnSync(command, ['-c', probe]).status === 0));
}

/** The shell is the same engine without a window's own pages, which cost three seconds for each context. */
export const findChromium = () =>
  process.env.CHROMIUM ?? onPath('chromium-headless-shell', 'chromium', 'chromium-browser', 'google-chrome');

export const NEEDS = {
  shared: { what: 'the real data in ../shared/data', met: () => existsSync(SHARED) },
  python: {
    what: 'Python with NumPy, SciPy, nibabel, scikit-learn, statsmodels, requests and openpyxl',
    met: () => Boolean(findPython()),
  },
  chromium: { what: 'Chromium on the PATH, or named in CHROMIUM', met: () => Boolean(findChromium()) },
  mrtrix: { what: "MRtrix3's mrclusterstats", met: () => Boolean(onPath('mrclusterstats')) },
  shell: { what: 'curl and jq', met: () => Boolean(onPath('curl') && onPath('jq')) },
  ceph: {
    what: "Ceph (Debian's ceph-mon, ceph-osd and radosgw), and `npm run infra`",
    met: () => Boolean(onPath('radosgw') && onPath('ceph-mon') && onPath('ceph-osd')) && existsSync(PLATFORM),
  },
  sst: { what: "SST's components, from `npm run infra`", met: () => existsSync(PLATFORM) },
  r: {
    what: 'R with httr2 and jsonlite',
    met: () =>
      Boolean(onPath('Rscript')) &&
      spawnSync('Rscript', ['-e', 'invisible(find.package(c("httr2", "jsonlite")))']).status === 0,
  },
  disks: {
    what: 'small disks of their own, from `unshare -rm` and tmpfs',
    met: () => spawnSync('unshare', ['-rm', 'mount', '-t', 'tmpfs', 'tmpfs', ROOT]).status === 0,
  },
  linux: { what: "Linux's limits on memory and file size", met: () => process.platform === 'linux' },
};

/** For describe.runIf. The global set-up says which needs are unmet, and in CI fails on any. */
export const has = (...needs) => needs.every((need) => NEEDS[need].met());

/** Runs a script that finds its input in `data` and leaves its answer in `out`. */
export function runPython(script, data = null) {
  const program = `import sys, json, numpy as np\ndata = json.load(sys.stdin)\n${script}\njson.dump(out, sys.stdout, default=lambda x: x.tolist())`;
  const { status, stdout, stderr } = spawnSync(findPython(), ['-c', program], {
    input: JSON.stringify(data, (_, value) => (ArrayBuffer.isView(value) ? Array.from(value) : value)),
    encoding: 'utf8',
    maxBuffer: 1e9,
  });
  if (status !== 0) throw new Error(stderr);
  return JSON.parse(stdout);
}
