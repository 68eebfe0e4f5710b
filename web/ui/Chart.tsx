import type { ReactNode } from 'react';

interface Props {
  label: string;
  /** Each has a name, and points of a time and a value. */
  lines: [string, [number, number][]][];
  /** Values to mark with a dashed line. */
  bounds: number[];
}

const WIDTH = 900;
const HEIGHT = 260;
const LEFT = 56;
const EDGE = 12;
const FOOT = 28;
const NUMBER = new Intl.NumberFormat(undefined, { maximumSignificantDigits: 3, notation: 'compact' });
const CLOCK = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'medium' });

export function Chart({ label, lines, bounds }: Props): ReactNode {
  const points = lines.flatMap(([, line]) => line);
  const times = points.map(([time]) => time);
  const values = [0, ...bounds, ...points.map(([, value]) => value)];
  const first = Math.min(...times);
  const last = Math.max(...times);
  const least = Math.min(...values);
  const most = Math.max(...values);
  const x = (time: number) => LEFT + (last > first ? (time - first) / (last - first) : 0.5) * (WIDTH - LEFT - EDGE);
  const y = (value: number) => HEIGHT - FOOT - ((value - least) / (most - least || 1)) * (HEIGHT - FOOT - EDGE);

  return (
    <>
      <svg className="chart" viewBox={`0 0 ${WIDTH} ${HEIGHT}`} role="img" aria-label={label}>
        {[...new Set([least, (least + most) / 2, most])].map((value) => (
          <g key={value}>
            <line x1={LEFT} x2={WIDTH - EDGE} y1={y(value)} y2={y(value)} />
            <text x={LEFT - 8} y={y(value) + 4} textAnchor="end">
              {NUMBER.format(value)}
            </text>
          </g>
        ))}
        {bounds.map((value, index) => (
          <line key={index} className="bound" x1={LEFT} x2={WIDTH - EDGE} y1={y(value)} y2={y(value)} />
        ))}
        <text x={LEFT} y={HEIGHT - 6}>
          {CLOCK.format(first)}
        </text>
        <text x={WIDTH - EDGE} y={HEIGHT - 6} textAnchor="end">
          {CLOCK.format(last)}
        </text>
        {lines.map(([name, line], index) => (
          <g key={name} data-series={index}>
            <polyline points={line.map(([time, value]) => `${x(time)},${y(value)}`).join(' ')} />
            {line.slice(-60).map(([time, value], at) => (
              <circle key={at} cx={x(time)} cy={y(value)} r={3}>
                <title>{`${name}: ${value} at ${CLOCK.format(time)}`}</title>
              </circle>
            ))}
          </g>
        ))}
      </svg>
      <div className="row small">
        {lines.map(([name, line], index) => (
          <span key={name} className="legend" data-series={index}>
            {name}: <strong>{line.at(-1)?.[1]}</strong>
          </span>
        ))}
      </div>
    </>
  );
}
