import { brunnerMunzel } from './brunner-munzel.ts';
import { liebermeister } from './liebermeister.ts';
import { svr } from './svr.ts';
import { t } from './t.ts';
import { welch } from './welch.ts';

export const TESTS = { t, welch, 'brunner-munzel': brunnerMunzel, liebermeister, svr };
