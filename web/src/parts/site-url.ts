/** The full address of a path on this site, which may be served from a subfolder. */
export const siteUrl = (path: string): string => new URL(path, location.href).href;
