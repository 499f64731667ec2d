/** A few words that the browser keeps: for good, or for this tab. Where it refuses to, nothing is kept. */
function notesIn(storage: () => Storage): { get(name: string): string; set(name: string, text: string): void } {
  const attempt = <T>(act: (own: Storage) => T): T | undefined => {
    try {
      return act(storage());
    } catch {
      return undefined;
    }
  };
  return {
    get: (name) => attempt((own) => own.getItem(`voxelburst-${name}`)) ?? '',
    set: (name, text) =>
      attempt((own) => (text ? own.setItem(`voxelburst-${name}`, text) : own.removeItem(`voxelburst-${name}`))),
  };
}

export const notes = notesIn(() => localStorage);
export const tabNotes = notesIn(() => sessionStorage);
