/**
 * When the element that has the focus is removed, a browser sends the keyboard back to the top of the page. This moves
 * the focus to the nearest ancestor that is still there.
 */
export function keepFocusNearby(): void {
  let path: HTMLElement[] = [];
  addEventListener('focusin', (event) => (path = event.composedPath().filter((node) => node instanceof HTMLElement)));
  new MutationObserver(() => {
    if (path[0]?.isConnected !== false || document.activeElement !== document.body) return;
    const nearest = path.find((element) => element.isConnected && !element.matches(':disabled'));
    if (nearest && !nearest.hasAttribute('tabindex')) nearest.tabIndex = -1;
    nearest?.focus({ preventScroll: true });
  }).observe(document.body, { childList: true, subtree: true });
}
