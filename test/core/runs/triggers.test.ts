import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { descriptorOf } from '../../../core/descriptors/descriptor.js';
import { readDescriptor } from '../../../core/descriptors/readDescriptor.js';
import { dueTick } from '../../../core/runs/dueTick.js';
import { workloadsOf } from '../../../core/runs/workloadsOf.js';
import { ticksOf, windowsIn } from '../../../core/ticks.js';
import { shortNameOf } from '../../../core/urn.js';
import { newProduct } from '../../support/products.js';

const product = newProduct('urn:dmb:itm:any:0');

for (const [trigger, severity, pattern] of [
  [{ schedule: 'nightly' }, 'error', /neither cron nor a duration/],
  [{ schedule: '0 25 * * *' }, 'error', /neither cron nor a duration/],
  [{ schedule: '2027-05-05T10:00:00' }, 'error', /neither cron nor a duration/],
  [{ schedule: '0 0 30 2 *' }, 'error', /never falls due/],
  [{ schedule: '10ms' }, 'error', /not from 1s/],
  [{ schedule: 5 }, 'error', /schedule must be string/],
  [{ timezone: 'Europe/Roma' }, 'error', /no time zone/],
  [{ timeLimit: 'long' }, 'error', /no duration/],
  [{ start: '2027-02-30' }, 'error', /no time/],
  [{ missed: 'all' }, 'error', /one of once, each, skip/],
  [{ after: 'urn:dmb:cmp:a:b:1:c' }, 'error', /after must be array/],
  [{ shedule: '1h' }, 'warning', /Did you mean "schedule"/],
  ['manual', 'warning', /starts no run/],
]) {
  test(`the trigger ${JSON.stringify(trigger)} gets a finding at its line`, () => {
    const text = JSON.stringify(product.version({ load: { kind: 'workload', trigger } }), undefined, 2);
    const [finding, ...others] = readDescriptor(text).findings;
    assert.deepEqual([finding.severity, others], [severity, []]);
    assert.match(`${finding.message} ${finding.fix}`, pattern);
    assert.match(text.split('\n').slice(0, finding.line).join(), /"trigger"/);
  });
}

test('a port is filled by the workloads that it names, or else by those of its storage', () => {
  const port = (...needs) => ({ kind: 'outputport', needs });
  const descriptor = product.version({
    raw: {},
    marts: {},
    load: { kind: 'workload', needs: ['raw'] },
    shape: { kind: 'workload', needs: ['raw', 'marts'], trigger: { after: [product.idOf('all')] } },
    export: { kind: 'workload', trigger: { refreshes: [product.idOf('files')] } },
    guardian: { kind: 'workload', needs: ['all'], __dataContractGuardianSpec: {} },
    all: port('raw'),
    recent: port('all'),
    totals: port('raw', 'shape'),
    files: port(),
  });
  const filled = workloadsOf(descriptorOf(descriptor)).map(({ part, refreshes }) => [
    part.name,
    refreshes.map(shortNameOf),
  ]);
  assert.deepEqual(Object.fromEntries(filled), { load: ['all', 'recent'], shape: ['totals'], export: ['files'] });
});

test('whatever the outages, the windows of a schedule leave no gap and never overlap', () => {
  const schedules = fc.constantFrom('7m', '1h', '30 2 * * *', '*/20 * * * *');
  const gaps = fc.array(fc.integer({ min: 1, max: 30 * 3_600_000 }), { maxLength: 6 });
  // Summer time ends in these days.
  const start = new Date('2027-10-29T12:00:00Z');
  const property = fc.property(schedules, fc.constantFrom('once', 'skip'), gaps, (schedule, missed, waits) => {
    const ticks = ticksOf({ schedule, timezone: 'Europe/Rome' });
    let standing = { nextTickAt: ticks.after(start), coveredUntil: start, now: start };
    for (const wait of waits) {
      const now = new Date(standing.now.getTime() + wait);
      const { tick, skippedUntil, nextTickAt } = dueTick(ticks, missed, { ...standing, now });
      assert.ok(nextTickAt > now);
      if (tick) assert.ok(tick > (skippedUntil ?? standing.coveredUntil) && tick <= now);
      if (skippedUntil) assert.equal(windowsIn({ from: skippedUntil, to: tick }, ticks, 5).length, 1);
      standing = { nextTickAt, coveredUntil: tick ?? standing.coveredUntil, now };
    }
  });
  fc.assert(property, { seed: 20, numRuns: 100 });
});
