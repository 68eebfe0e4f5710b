import { createLogUpdate } from 'log-update';
import type { Task } from '../../core/provisioning/schemas.js';
import { formatDuration } from '../../core/quantities.js';
import { shortNameOf } from '../../core/urn.js';
import { harmless, paint, tell } from '../terminal.js';
import { lines, renderStatus } from './text.js';

export type TaskNews = Pick<Task, 'id' | 'componentId' | 'action' | 'status' | 'reason' | 'error'>;

export interface Progress {
  show: (news: TaskNews, at: number) => void;
  /** Shows the latest warning of a task that is running. */
  warn: (taskId: string, message: string) => void;
  close: () => void;
}

const FRAMES = '⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏';
const RUNNING_SHOWN = 10;

/** On a terminal, ended tasks scroll away above a live list of those that run. Elsewhere, each change is one line. */
export function showProgress(total: number): Progress {
  const live = process.stderr.isTTY ? createLogUpdate(process.stderr, { showCursor: true }) : undefined;
  const running = new Map<string, { news: TaskNews; since: number; warning?: string }>();
  let ended = 0;
  let frame = 0;

  function draw(): void {
    const spinner = paint('cyan', FRAMES.charAt(frame++ % FRAMES.length));
    const warnedFirst = [...running.values()].sort((a, b) => Number(!a.warning) - Number(!b.warning));
    const rows = warnedFirst.slice(0, RUNNING_SHOWN).map(({ news, since, warning }) => {
      const elapsed = Math.max(0, Math.floor((Date.now() - since) / 1000) * 1000);
      return lines(`  ${spinner} ${describe(news, elapsed)}`, warning && `    ${paint('yellow', warning)}`);
    });
    live?.(harmless(lines(...rows, paint('dim', `  ${ended} of ${total} ended, ${running.size} running`))));
  }
  const timer = live && setInterval(draw, 100);

  return {
    show(news, at) {
      const since = running.get(news.id)?.since ?? at;
      if (news.status === 'running') {
        running.set(news.id, { news, since });
        if (live) return;
      } else {
        running.delete(news.id);
        ended++;
      }
      live?.clear();
      tell(`  ${renderStatus(news.status)}${' '.repeat(10 - news.status.length)}${describe(news, at - since)}`);
    },
    warn(taskId, message) {
      const task = running.get(taskId);
      const warning = message.trim().replaceAll(/\s+/g, ' ');
      if (!task || task.warning === warning) return;
      task.warning = warning;
      if (!live) tell(`  warning   ${describe(task.news, 0)}: ${warning}`);
    },
    close() {
      clearInterval(timer);
      live?.clear();
    },
  };
}

function describe({ componentId, action, reason, error }: TaskNews, elapsed: number): string {
  const note = error?.userMessage ?? reason;
  const time = elapsed > 0 ? paint('dim', ` ${formatDuration(elapsed)}`) : '';
  return `${action} ${shortNameOf(componentId)}${time}${note ? `: ${note.split('\n')[0] ?? ''}` : ''}`;
}
