import {
  type Member,
  type Patrol,
  type PatrolEvent,
  patrolSettingsSchema,
  type Vehicle,
} from '@picket/contracts';

export const aVehicle = (change: Partial<Vehicle> = {}): Vehicle => ({
  id: 'v1',
  link: 'udp',
  systemId: 1,
  autopilot: 'px4',
  airframe: 'quadrotor',
  holdsForUpload: false,
  heardAtMs: 0,
  mode: 'mission',
  modeName: 'AUTO.MISSION',
  armed: true,
  airborne: true,
  failsafe: false,
  hasFix: true,
  readyToArm: true,
  missionReplaced: false,
  ...change,
});

export const aMember = (change: Partial<Member> = {}): Member => ({
  vehicleId: 'v1',
  depot: 'd1',
  uav: 1,
  activity: 'patrolling',
  runs: [],
  ...change,
});

export const aPatrol = (change: Partial<Patrol> = {}): Patrol => ({
  id: 'p1',
  planId: 'plan',
  status: 'active',
  startedAtMs: 0,
  round: 1,
  launchesSuspended: false,
  zoneCount: 4,
  zonesCovered: 0,
  gaps: [],
  replans: 0,
  revision: 1,
  members: [aMember()],
  settings: patrolSettingsSchema.parse({}),
  ...change,
});

export const anEvent = (sequence: number, change: Partial<PatrolEvent> = {}): PatrolEvent => ({
  sequence,
  patrolId: 'p1',
  atMs: sequence * 1000,
  kind: 'command',
  severity: 'info',
  text: `Event ${sequence}`,
  ...change,
});

export const run = (firstZone: number, lastZone: number) => ({ firstZone, lastZone, reversed: false });
