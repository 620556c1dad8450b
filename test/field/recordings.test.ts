import { readdirSync, readFileSync } from 'node:fs';
import type { Vehicle } from '@picket/contracts';
import { type Link, readTlog, type Receiver, Station, VirtualClock } from '@picket/mavlink';
import { expect, it } from 'vitest';

const FOLDER = new URL('../../../shared/data/recordings/', import.meta.url);

/** Plays the vehicles' side to a real station, and tells what it made of each vehicle. */
async function replay(file: string) {
  const bytes = readFileSync(new URL(file, FOLDER));
  const records = [...readTlog(bytes)];
  const clock = new VirtualClock(Math.floor(records[0]!.atMs));
  let receiver: Receiver;
  const link: Link = {
    url: 'tlog',
    name: 'tlog',
    datagrams: true,
    fault: undefined,
    open: async (given) => void (receiver = given),
    close: async () => undefined,
  };
  const station = new Station({ clock, links: [link] });
  await station.open();
  const stories = new Map<number, string[]>();
  const before = new Map<number, Vehicle>();
  for (const { atMs, frame } of records) {
    if (atMs >= clock.nowMs() + 1) await clock.advance(Math.floor(atMs - clock.nowMs()));
    receiver!(frame.bytes, { address: `${frame.systemId}`, send: () => undefined });
    const now = station.vehicles.get(`tlog-${frame.systemId}`)?.report();
    if (!now) continue;
    const was = before.get(now.systemId);
    const story = stories.get(now.systemId) ?? [];
    if (now.modeName !== was?.modeName) story.push(now.modeName);
    if (now.airborne !== (was?.airborne ?? false)) story.push(now.airborne ? 'up' : 'down');
    if (now.failsafe !== (was?.failsafe ?? false)) story.push(now.failsafe ? 'failsafe' : 'cleared');
    if (now.unusable && !was?.unusable) story.push(`(${now.unusable})`);
    stories.set(now.systemId, story);
    before.set(now.systemId, now);
  }
  const unreadBytes = bytes.length - records.reduce((sum, { frame }) => sum + 8 + frame.bytes.length, 0);
  return {
    frames: records.length,
    unreadBytes,
    stories: [...stories].sort().map(([, story]) => story.join(' ')),
  };
}

const STORIES: Record<string, string[]> = {
  'arducopter-1-nominal.tlog': ['Stabilize Guided Auto Guided Auto up down Guided Auto up down'],
  'arducopter-2-replace-in-flight.tlog': ['Stabilize Guided Auto up RTL failsafe cleared down'],
  'arducopter-3-upload-faults.tlog': ['Stabilize'],
  'px4-0-boot-default-rates.tlog': ['Hold'],
  'px4-0-offboard-port-default-rates.tlog': ['Hold'],
  'px4-1-nominal.tlog': ['Hold Mission up Return down Hold Mission up down up down'],
  'px4-2-replace-in-flight.tlog': ['Hold Mission up Hold Mission Hold Mission down'],
  'px4-3a-refusals.tlog': [
    'Hold Mission Hold Mission Hold Mission Hold Mission Hold Mission Hold Mission Hold Mission up Hold',
  ],
  'px4-3b-upload-faults.tlog': ['Hold'],
  'px4-3c-races-and-false-acks.tlog': ['Hold Return failsafe Hold cleared Mission Hold'],
  'px4-4a-link-loss-hold-rtl.tlog': [
    'Hold Mission up Hold Mission Hold Mission Return failsafe Mission cleared Return failsafe Mission cleared Return down Mission Hold',
  ],
  'px4-4b-low-battery.tlog': [
    'Hold Mission up Return failsafe Mission cleared Land failsafe down Mission cleared Hold up',
  ],
  'px4-4c-fence-rally.tlog': [
    'Hold Mission up Hold failsafe Mission cleared Hold Mission Return down Mission Hold',
  ],
  'px4-5-three-vehicles.tlog': ['Hold Mission up down', 'Hold Mission up', 'Hold Mission up down'],
  'px4-6-loops-close-waypoints-midland.tlog': ['Hold Mission up down up down Land'],
  'px4-7-vtol.tlog': [
    "Mode 50593792 (its airframe (vtol fixedrotor) is no multicopter, and Picket's missions take off and land vertically) Mode 67371008 up Mode 50593792 Mode 67371008 Mode 50593792 Mode 67371008 down",
  ],
};

it.each(readdirSync(FOLDER).filter((file) => !file.startsWith('arduplane')))(
  '%s decodes whole, with the right modes, landings and failsafes',
  async (file) => {
    expect(await replay(file)).toMatchObject({ unreadBytes: 0, stories: STORIES[file] });
  },
);

it('the MAVLink 1 recording of a plane decodes whole, and the plane is shown but not dispatched', async () => {
  expect(await replay('arduplane-3.10-mavlink1.tlog')).toEqual({
    frames: 23_894,
    unreadBytes: 0,
    stories: [
      expect.stringMatching(/^Mode 19 \(its airframe \(fixed wing\) is no multicopter.* up .* down$/),
    ],
  });
});
