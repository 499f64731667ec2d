/** Short texts in the browser's storage. If the browser refuses to store them, they are dropped without an error. */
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

/** The id on the server of a job that was sent there from this computer, or ''. */
export const sentAs = (job: string): string => notes.get(`sent-${job}`);
export const noteSentAs = (job: string, onServer: string): void => notes.set(`sent-${job}`, onServer);
