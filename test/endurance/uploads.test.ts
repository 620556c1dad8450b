import { expect, it } from 'vitest';
import { AUTOPILOTS, lossyUploads } from '../scenarios/gateway/rig.js';

it.each(AUTOPILOTS)('1,000 uploads of 100 items to %s at 30 percent loss each way', async (autopilot) => {
  const tally = await lossyUploads(autopilot, 1000);
  console.log(autopilot, tally);
  expect(tally).toMatchObject({ falselySucceeded: 0, startedWrongly: 0 });
  expect(tally.succeeded).toBeGreaterThanOrEqual(990);
});
