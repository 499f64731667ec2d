// How the site is served, by the local server and by CloudFront alike.

export const REFERRER_POLICY = 'same-origin';
export const FRAME_OPTION = 'DENY';

/** Only the files in this folder have a hash in their names. Any other may change with an upgrade. */
export const HASHED_FOLDER = 'assets/';
export const CACHE_CONTROL = { hashed: 'max-age=31536000, immutable', other: 'no-cache' };
