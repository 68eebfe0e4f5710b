import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { formatDuration } from '../../core/quantities.js';
import type { Run } from '../../core/runs/schemas.js';
import { runPath } from '../paths.js';
import { timeOfDay, toneOf, When } from '../ui/Status.js';
import './runs.css';
import { tookOf } from './words.js';

const DAY = 86_400_000;
/** A young product's few runs would otherwise fill the whole width. */
const SHORTEST_SPAN = 60_000;
const MARKS = [0, 0.5, 1];

/** A lane for each workload. A run stands where it began, and is as wide and as high as it was long. */
export function Timeline({ runs, now }: { runs: Run[]; now: number }): ReactNode {
  const bars = runs.flatMap((run) => {
    if (!run.startedAt) return [];
    const start = Date.parse(run.startedAt);
    return { run, start, length: Math.max(1, (run.endedAt ? Date.parse(run.endedAt) : now) - start) };
  });
  if (bars.length === 0) return null;
  const span = Math.max(SHORTEST_SPAN, now - Math.min(...bars.map(({ start }) => start)));
  const percent = (part: number, whole: number) => `${(100 * part) / whole}%`;
  const names = new Map(bars.map(({ run }) => [run.workload, run.name]));

  return (
    // The table below has the same runs as links, for keyboards and screen readers.
    <div className="timeline" role="group" aria-label={`The last ${bars.length} runs over ${formatDuration(span)}`}>
      {[...names.keys()].sort().map((workload) => {
        const own = bars.filter(({ run }) => run.workload === workload).toReversed();
        const longest = Math.max(...own.map(({ length }) => length));
        return (
          <div key={workload} className="timeline-row" aria-hidden>
            <div>
              <div className="wrap">{names.get(workload)}</div>
              <div className="muted small">longest {formatDuration(longest)}</div>
            </div>
            <div className="timeline-lane">
              {own.map(({ run, start, length }) => (
                <Link
                  key={run.id}
                  href={runPath(run.id)}
                  tabIndex={-1}
                  title={`${run.status} at ${timeOfDay(run.startedAt ?? '')}, ${tookOf(run, now)}`}
                  data-tone={toneOf(run.status)}
                  style={{
                    left: percent(start - (now - span), span),
                    width: percent(length, span),
                    height: percent(length, longest),
                  }}
                />
              ))}
            </div>
          </div>
        );
      })}
      <div className="timeline-row" aria-hidden>
        <div />
        <div className="row spread muted small">
          {MARKS.map((mark) => {
            const at = new Date(now - span * (1 - mark)).toISOString();
            return <span key={mark}>{mark === 1 ? 'now' : span > DAY ? <When at={at} /> : timeOfDay(at)}</span>;
          })}
        </div>
      </div>
    </div>
  );
}
