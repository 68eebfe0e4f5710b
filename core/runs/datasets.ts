import { type Data, textOf, valueAt } from '../yaml/data.js';

/** A table, a view or a folder of a bucket, as OpenLineage's naming conventions call it. */
export interface Dataset {
  /** Such as `postgres://db:5432` or `s3://sales`. */
  namespace: string;
  name: string;
}

/** Those that a component's adapter lists in `publicInfo.datasets`. */
export function datasetsOf(publicInfo: Data | undefined): Dataset[] {
  const listed = valueAt(publicInfo, 'datasets');
  return (Array.isArray(listed) ? listed : []).flatMap((entry) => {
    const namespace = textOf(valueAt(entry, 'namespace'));
    const name = textOf(valueAt(entry, 'name'));
    return namespace && name ? { namespace, name } : [];
  });
}
