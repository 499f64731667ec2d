/** Presigned URLs die with the role's credentials, so they are short, and every reading hands out fresh ones. */
export const LINK_SECONDS = 900;

/** A result holds users' text, so it may run no script and load nothing. It may open the dialog for printing. */
export const RESULT_POLICY = "sandbox allow-modals; default-src 'none'; img-src data:; style-src 'unsafe-inline'";

const TYPES: Record<string, string> = {
  html: 'text/html; charset=utf-8',
  json: 'application/json',
  tsv: 'text/tab-separated-values; charset=utf-8',
  svg: 'image/svg+xml',
  gz: 'application/gzip',
};

/** The headers under which a result file is served. */
export function contentHeaders(fileName: string): { type: string; disposition: string } {
  const ending = fileName.slice(fileName.lastIndexOf('.') + 1);
  return {
    type: TYPES[ending] ?? 'application/octet-stream',
    disposition: `${ending === 'html' ? 'inline' : 'attachment'}; filename="${fileName.replace(/[^\w.-]/g, '_')}"`,
  };
}
