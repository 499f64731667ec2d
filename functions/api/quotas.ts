/** What one lab may ask of a server. In the cloud these cap the bill; docs/api.md lists them. */
export interface Quotas {
  requestBytes: number;
  datasets: number;
  files: number;
  fileBytes: number;
  datasetBytes: number;
  runningJobs: number;
  workers: number;
  defaultWorkers: number;
  /** Upload URLs in one answer. */
  uploadsAtOnce: number;
  /** The size of one answer, as `sizeOf` counts it. */
  answerBytes: number;
  /** How long datasets and jobs are kept. In the cloud, sst.config.ts sets this and the next. */
  keepDays: number;
  monthlyGbSeconds: number;
}

export const CLOUD_QUOTAS: Quotas = {
  requestBytes: 2e6,
  datasets: 100,
  files: 12_000,
  // The most that S3 takes in one PUT.
  fileBytes: 5e9,
  datasetBytes: 50e9,
  runningJobs: 4,
  workers: 1000,
  defaultWorkers: 200,
  // A presigned URL is near 2 kB with its session token, and Lambda answers with at most 6 MB.
  uploadsAtOnce: 1000,
  // Less the status and the headers.
  answerBytes: 6 * 2 ** 20 - 512,
  keepDays: Infinity,
  monthlyGbSeconds: Infinity,
};

export const LOCAL_QUOTAS: Quotas = {
  ...CLOUD_QUOTAS,
  datasets: 10_000,
  runningJobs: 100,
  uploadsAtOnce: CLOUD_QUOTAS.files,
  answerBytes: Infinity,
};
