// The analyses that are being set up. They outlive their pages, so that a visit to another page loses nothing.
import { SvelteMap } from 'svelte/reactivity';
import type { Draft } from './draft.svelte.ts';

/** By the address of the page, the latest last. */
const drafts = new SvelteMap<string, Draft>();

export const draftAt = (address: string): Draft | undefined => drafts.get(address);

/** Svelte stops updating derived values when the component that made them is destroyed, so no component owns a draft. */
export function detached(make: () => Draft): Draft {
  let draft: Draft | undefined;
  $effect.root(() => void (draft = make()));
  return draft as Draft;
}

export function keepDraft(address: string, draft: Draft): void {
  drafts.delete(address);
  drafts.set(address, draft);
}

export const dropDraft = (address: string): void => void drafts.delete(address);

/** Drops the drafts that are made of a lab's stored files, when its key is changed or forgotten. */
export function dropServerDrafts(): void {
  for (const [address, { earlier }] of drafts) if (earlier?.host === 'server') drafts.delete(address);
}

/** The address and the draft that the user last gave files to. */
export const latestDraft = (): [string, Draft] | undefined =>
  [...drafts].findLast(([, { sources, earlier }]) => !earlier && sources.length > 0);
