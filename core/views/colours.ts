/** Just enough colour arithmetic to keep text readable. Colours are written `#rrggbb`. */

/** What WCAG asks of ordinary text. */
const LEAST_CONTRAST = 4.5;

export const BLACK = '#000000';
export const WHITE = '#ffffff';

export function contrastOf(first: string, second: string): number {
  const one = luminanceOf(first) + 0.05;
  const other = luminanceOf(second) + 0.05;
  return Math.max(one, other) / Math.min(one, other);
}

/** `share` is how much of `other` there is in it, from 0 to 1. */
export function mix(colour: string, other: string, share: number): string {
  const theirs = channelsOf(other);
  return colourOf(channelsOf(colour).map((channel, index) => channel + ((theirs[index] ?? 0) - channel) * share));
}

/** The colour, made just so much darker or lighter that it can be read on a background. */
export function readableOn(background: string, colour: string): string {
  const extreme = contrastOf(background, BLACK) > contrastOf(background, WHITE) ? BLACK : WHITE;
  for (let share = 0; share < 1; share += 0.02) {
    const candidate = mix(colour, extreme, share);
    if (contrastOf(candidate, background) >= LEAST_CONTRAST) return candidate;
  }
  return extreme;
}

export function colourOf(channels: number[]): string {
  return `#${channels.map((channel) => Math.round(channel).toString(16).padStart(2, '0')).join('')}`;
}

/** It also reads `#rgb` and `rgb(…)`. */
function channelsOf(colour: string): number[] {
  if (!colour.startsWith('#')) return (colour.match(/[\d.]+/g) ?? []).slice(0, 3).map(Number);
  const digits = colour.length === 4 ? colour.replaceAll(/\w/g, '$&$&') : colour;
  return [1, 3, 5].map((at) => parseInt(digits.slice(at, at + 2), 16));
}

function luminanceOf(colour: string): number {
  const [red = 0, green = 0, blue = 0] = channelsOf(colour)
    .map((channel) => channel / 255)
    .map((level) => (level <= 0.04045 ? level / 12.92 : ((level + 0.055) / 1.055) ** 2.4));
  return 0.2126 * red + 0.7152 * green + 0.0722 * blue;
}
