import type { Preview, Step } from './schemas.js';

/** A dependent's definition is for its owner, and not for whoever may read the plan. */
export function withoutDefinitions(step: Step): Step {
  const { preview, oldAdapterPreview } = step;
  return {
    ...step,
    ...(preview && { preview: strip(preview) }),
    ...(oldAdapterPreview && { oldAdapterPreview: strip(oldAdapterPreview) }),
  };
}

function strip(preview: Preview): Preview {
  const dependents = preview.dependents?.map(({ name, owner, notify, breaks }) => ({ name, owner, notify, breaks }));
  return dependents ? { ...preview, dependents } : preview;
}
