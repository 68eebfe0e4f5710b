import type { ReactNode } from 'react';
import { useNow } from '../ui/useNow.js';

/** How long something took. Without an end, it keeps up with the clock. */
export function Duration({ from, to }: { from: string; to: string | undefined }): ReactNode {
  return to ? spell(Date.parse(to) - Date.parse(from)) : <Running from={from} />;
}

function Running({ from }: { from: string }): ReactNode {
  return spell(Math.max(0, useNow() - Date.parse(from)));
}

function spell(milliseconds: number): string {
  const seconds = Math.round(milliseconds / 1000);
  const minutes = Math.floor(seconds / 60);
  if (seconds < 10) return `${(milliseconds / 1000).toFixed(1)} s`;
  if (minutes === 0) return `${seconds} s`;
  return minutes < 60 ? `${minutes} min ${seconds % 60} s` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}
