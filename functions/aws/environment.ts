import type { Log } from '../ports.ts';
import { S3Store } from './s3-store.ts';

export function required(name: string): string {
  const value = process.env[name];
  if (!value) throw new Error(`${name} is not set. sst.config.ts gives it to the function.`);
  return value;
}

export function numberOf(text: string): number {
  if (!(Number(text) >= 0)) throw new Error(`sst.config.ts gives "${text}" where a number is needed.`);
  return Number(text);
}

export const store = new S3Store(required('VOXELBURST_BUCKET'));

export const log: Log = (entry) => console.log(JSON.stringify(entry));
