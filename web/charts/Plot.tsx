import { type ReactNode, useLayoutEffect, useRef } from 'react';
import uPlot from 'uplot';
import 'uplot/dist/uPlot.min.css';
import { useTheme } from '../shell/theme.js';
import type { ChartProps } from './Chart.js';

type Props = ChartProps & { height: number };

const NUMBER = new Intl.NumberFormat(undefined, { maximumSignificantDigits: 3, notation: 'compact' });
const MOMENT = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'short' });
const DAY = new Intl.DateTimeFormat(undefined, { month: 'short', day: 'numeric' });
/** No finer than the minutes that their labels show. */
const TICKS = [1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720, 1440, 2880, 10_080, 43_200, 525_600].map(
  (it) => it * 60_000,
);
const TIME = new Intl.DateTimeFormat(undefined, { timeStyle: 'short' });
const DAY_LENGTH = 86_400_000;
const COLOURS = ['accent', 'busy', 'warn', 'rare', 'muted'];

export default function Plot(props: Props): ReactNode {
  const frame = useRef<HTMLDivElement>(null);
  const theme = useTheme();
  // The page makes its series anew whenever it is drawn, and only other values are worth a new chart.
  const content = JSON.stringify(props);

  useLayoutEffect(() => {
    const element = frame.current;
    if (!element) return undefined;
    const given = JSON.parse(content) as Props;
    const plot = new uPlot(...setUp(given, element), element);
    const resizing = new ResizeObserver(() => plot.setSize({ width: element.clientWidth, height: given.height }));
    resizing.observe(element);
    return () => {
      resizing.disconnect();
      plot.destroy();
    };
  }, [content, theme]);

  return <div ref={frame} className="chart" role="img" aria-label={props.label} />;
}

function setUp(props: Props, element: HTMLElement): [uPlot.Options, uPlot.AlignedData] {
  const { series, kind = 'lines', bounds = [], unit = '', height } = props;
  const colourOf = (token: string) => resolve(element, `var(--${token})`);
  const times = [...new Set(series.flatMap(({ points }) => points.map(([time]) => time)))].sort((a, b) => a - b);
  const values = series
    .map(({ points }) => new Map(points))
    .map((known) => times.map((time) => known.get(time) ?? null));
  const isBars = kind === 'bars';
  // A stack is drawn from the top down: each bar is as high as it and all later ones together.
  const heights = isBars ? values.map((_, from) => times.map((_time, at) => sumOf(values.slice(from), at))) : values;
  const margin = isBars || times.length === 1 ? ((times[1] ?? (times[0] ?? 0) + DAY_LENGTH) - (times[0] ?? 0)) / 2 : 0;
  const isByDay = isBars && 2 * margin >= DAY_LENGTH;
  const show = (value: number | null | undefined) => (value == null ? '–' : NUMBER.format(value) + unit);
  const axis = {
    stroke: colourOf('muted'),
    font: `12px ${getComputedStyle(element).fontFamily}`,
    ticks: { show: false },
  };

  const options: uPlot.Options = {
    width: element.clientWidth,
    height,
    ms: 1,
    cursor: { y: false, drag: { x: false }, points: { show: !isBars && undefined } },
    scales: {
      x: { range: (_plot, least, most) => [least - margin, most + margin] },
      y: {
        range: (_plot, least, most) => [
          Math.min(0, least, ...bounds),
          Math.max(most, ...bounds, unit === '%' ? 100 : 0) || 1,
        ],
      },
    },
    axes: [
      {
        ...axis,
        size: 28,
        space: 80,
        grid: { show: false },
        values: (_plot, splits) => splits.map((time) => (isUnderADay(splits) ? TIME : DAY).format(time)),
        incrs: isByDay ? [1, 2, 7, 14, 30].map((days) => days * DAY_LENGTH) : TICKS,
      },
      {
        ...axis,
        size: 44,
        grid: { stroke: colourOf('line'), width: 1 },
        values: (_plot, splits) => splits.map((value) => (isBars && !Number.isInteger(value) ? '' : show(value))),
      },
    ],
    series: [
      { label: 'When', value: (_plot, time) => (time ? (isByDay ? DAY : MOMENT).format(time) : 'latest') },
      ...series.map(({ name, tone }, index): uPlot.Series => {
        const colour = colourOf(tone ?? COLOURS[index % COLOURS.length] ?? '');
        const own = values[index] ?? [];
        const look = isBars
          ? { fill: colour, width: 0, points: { show: false }, paths: uPlot.paths.bars?.({ size: [0.7, 36] }) }
          : { width: 2, spanGaps: true };
        const value: uPlot.Series.Value = (_plot, _value, _series, at) =>
          show(at === null ? own.findLast((it) => it !== null) : own[at]);
        return { label: name, stroke: colour, value, ...look };
      }),
      ...bounds.map(() => ({
        label: 'Bound',
        stroke: colourOf('bad'),
        dash: [6, 6],
        points: { show: false },
        class: 'bound',
      })),
    ],
  };
  return [options, [times, ...heights, ...bounds.map((bound) => times.map(() => bound))]];
}

function sumOf(rows: (number | null)[][], at: number): number {
  return rows.reduce((sum, row) => sum + (row[at] ?? 0), 0);
}

/** A canvas knows nothing of the page's variables, so the browser is asked what one comes to. */
function resolve(element: HTMLElement, colour: string): string {
  element.style.outlineColor = colour;
  return getComputedStyle(element).outlineColor;
}

/** Of the step between marks. A day on which the clocks change may be an hour short. */
function isUnderADay([first = 0, second = Infinity]: number[]): boolean {
  return second - first < (DAY_LENGTH * 23) / 24;
}
