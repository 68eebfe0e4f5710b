import type { FollowerName, JobLabel, JobName } from '../../core/jobs.js';
import { shorten } from '../../core/redact.js';
import type { Context } from '../context.js';
import { JOBS } from './jobTable.js';

const LONGEST_SUMMARY = 120;

/** It never throws, since a job without a label is better than none. */
export async function labelJob(
  context: Context,
  name: JobName | FollowerName,
  id: string,
): Promise<JobLabel | undefined> {
  try {
    const description = await JOBS[name].describe(context, id);
    if (!description) return undefined;
    const { summary, page, product, environment } = description;
    const { ownUrl } = context.settings;
    const link = ownUrl && page ? ownUrl + page : undefined;
    return { summary: shorten(summary, LONGEST_SUMMARY), link, product, environment };
  } catch (error) {
    context.log.warn({ err: error, job: name, id }, 'A job could not be described');
    return undefined;
  }
}
