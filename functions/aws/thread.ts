import { serveWork } from '../threads/serve-work.ts';
import { store } from './environment.ts';

serveWork(() => store);
