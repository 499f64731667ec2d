import { describe, expect, it } from 'vitest';
import { canGunzipInPlace } from '../../../core/files/gunzip-in-place.ts';
import { unpacked } from '../../../core/files/gzip.ts';
import { filesOf } from '../../support/memory.ts';
import { gunzipContract } from './gunzip-contract.ts';

it('can unpack in place on this version of Node', () => expect(canGunzipInPlace()).toBe(true));

describe.each(['lasting', 'fleeting', 'sparse'])('unpacking into %s pieces', (pieces) => {
  async function read(bytes, pieceBytes) {
    const copies = [];
    for await (const piece of unpacked('a', filesOf({ a: bytes }, pieceBytes).open('a'), pieces))
      copies.push(Buffer.from(piece));
    return Buffer.concat(copies);
  }

  gunzipContract(read);
});
