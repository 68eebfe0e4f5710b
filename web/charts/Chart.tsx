import { lazy, type ReactNode, Suspense } from 'react';
import './charts.css';

export interface Series {
  name: string;
  /** Each a time in milliseconds, and a value. */
  points: [number, number][];
  /** Such as `good` or `bad`. Without it, each series has a colour of its own. */
  tone?: string;
}

export interface ChartProps {
  /** What it shows, in a sentence for those who cannot see it. */
  label: string;
  series: Series[];
  /** Bars are stacked, and suit counts by day. */
  kind?: 'lines' | 'bars';
  /** Values to mark with a dashed line. */
  bounds?: number[];
  /** Such as `%`. */
  unit?: string;
  height?: number;
}

const Plot = lazy(() => import('./Plot.js'));

/** Values over time. The chart's script loads when one is first drawn. */
export function Chart({ height = 220, ...props }: ChartProps): ReactNode {
  return (
    <Suspense fallback={<div style={{ height: height + 30 }} />}>
      <Plot {...props} height={height} />
    </Suspense>
  );
}
