export const newestFirst = (a: { created: string }, b: { created: string }): number =>
  Date.parse(b.created) - Date.parse(a.created);
