/**
 * A double click acts once. Its second half would otherwise hit whatever the first has put under the pointer: the same
 * button, ready again, the button that confirms, or the backdrop that closes a dialog.
 */
export function ignoreSecondClicks(): void {
  let isRepeat = false;
  const listen = <Type extends keyof WindowEventMap>(type: Type, listener: (event: WindowEventMap[Type]) => void) =>
    addEventListener(type, listener, { capture: true });
  function swallow(event: Event): void {
    event.preventDefault();
    event.stopPropagation();
  }

  listen('mousedown', ({ detail }) => (isRepeat = detail > 1));
  listen('keydown', () => (isRepeat = false));
  listen('cancel', (event) => isRepeat && swallow(event));
  listen('click', (event) => {
    // A button with only an icon, such as one that zooms, is there to be pressed again and again.
    if (event.detail > 1 && event.target instanceof Element && event.target.closest('button.button')?.textContent)
      swallow(event);
  });
}
