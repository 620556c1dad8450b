import { createInterface } from 'node:readline/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { ConflictError, type Preflight } from '@picket/contracts';
import type { ServerContext } from '@picket/server';
import type { PatrolBrief, Supervisor } from '@picket/supervisor';
import { print, say, warn } from '../common/terminal.js';
import { formatPreflight } from './briefing.js';

const LOOK_EVERY_MS = 100;
const TELL_EVERY_MS = 2000;
/** Once every tour has a fit vehicle, spares that are there but not yet fit get this long. */
const SPARES_GRACE_MS = 15_000;

export interface ClearanceOptions {
  readonly mustAsk: boolean;
  readonly setFailsafes?: boolean | undefined;
  readonly allowShortFleet?: boolean | undefined;
  readonly musterTimeoutS?: number | undefined;
}

/** What the operator saw and agreed to, or why nothing is to fly. */
export type Clearance =
  { readonly vehicleIds: string[]; readonly preflight: Preflight } | { readonly refusal: string };

export async function clearForDispatch(
  supervisor: Supervisor,
  context: ServerContext,
  brief: PatrolBrief,
  options: ClearanceOptions,
  signal: AbortSignal,
): Promise<Clearance> {
  const missing = await waitForFleet(supervisor, context, brief, options.musterTimeoutS ?? Infinity, signal);
  if (missing && !options.allowShortFleet && !supervisor.muster(brief).ready) {
    return { refusal: `Gave up waiting. Nothing was armed.\n${missing}` };
  }

  let preflight = await supervisor.preflight(brief);
  const setFailsafes = async (): Promise<void> => {
    for (const [vehicleId, parameters] of adviceOf(preflight)) {
      await supervisor.applyAdvisedSettings(vehicleId, parameters);
      say(`Set ${parameters.join(', ')} on ${vehicleId}.`);
    }
    preflight = await supervisor.preflight(brief, recruitsOf(preflight));
  };
  try {
    if (options.setFailsafes) await setFailsafes();
    say(formatPreflight(preflight));
    while (options.mustAsk && recruitsOf(preflight).length > 0) {
      const canSet = adviceOf(preflight).size > 0;
      const offer = canSet ? ', or "set" to set the advised failsafes first' : '';
      const deed = preflight.cautions?.length ? 'Accept that, arm and launch?' : 'Arm and launch?';
      const answer = await ask(`${deed} Type "yes"${offer}: `, signal);
      if (answer === 'yes' || answer === 'y') break;
      if (answer !== 'set' || !canSet) return { refusal: 'Nothing was armed.' };
      await setFailsafes();
      say(formatPreflight(preflight));
    }
  } catch (error) {
    if (error instanceof ConflictError) return { refusal: `${error.message} Nothing was armed.` };
    throw error;
  }
  if (!options.mustAsk && !context.simulation && adviceOf(preflight).size > 0) {
    warn('Flying with those settings as they are. --set-failsafes sets them as advised.');
  }
  return { vehicleIds: recruitsOf(preflight), preflight };
}

/** Gives what was still missing if time ran out. */
async function waitForFleet(
  supervisor: Supervisor,
  { clock }: ServerContext,
  brief: PatrolBrief,
  timeoutS: number,
  signal: AbortSignal,
): Promise<string | undefined> {
  const endMs = clock.nowMs() + timeoutS * 1000;
  let sparesDueMs = Infinity;
  let told = { gist: '', atMs: -Infinity };
  for (;;) {
    const muster = supervisor.muster(brief);
    const depots = brief.depots.map(({ id, uavs }) => {
      const here = muster.vehicles.filter(({ depot }) => depot === id);
      return { id, uavs, here: here.length, fit: here.filter(({ fit }) => fit).length };
    });
    const short = depots.filter(({ uavs, fit }) => fit < uavs);
    const areAllHere = muster.ready && depots.every(({ uavs, here }) => here >= uavs);
    sparesDueMs = areAllHere ? Math.min(sparesDueMs, clock.nowMs() + SPARES_GRACE_MS) : Infinity;
    if (areAllHere && (short.length === 0 || clock.nowMs() >= sparesDueMs)) return undefined;

    const links = supervisor.linkStatus();
    const lines = [
      ...short.map(({ id, uavs, fit }) => `depot ${id} has ${fit} of its ${uavs} fit to fly`),
      ...(short.length === 0 ? muster.problems : []),
      ...links.flatMap(({ url, fault, dropped: { unsigned, wrongKey } }) => [
        ...(fault ? [`${url}: ${fault}`] : []),
        ...(unsigned + wrongKey > 0
          ? [`${url}: dropping frames that are unsigned or signed with another key`]
          : []),
      ]),
      ...muster.vehicles.flatMap(({ vehicleId, checks }) =>
        checks.flatMap(({ verdict, text }) => (verdict === 'fail' ? `${vehicleId}: ${text}` : [])),
      ),
    ];
    const text = lines.map((line) => `  ${line}`).join('\n');
    if (clock.nowMs() >= endMs) return text;
    // Distances and ages change all the time, and are no news.
    const gist = text.replace(/\d+ [ms]\b/g, '');
    if (gist !== told.gist && performance.now() - told.atMs >= TELL_EVERY_MS) {
      told = { gist, atMs: performance.now() };
      say(`Waiting for UAVs on ${links.map(({ url }) => url).join(', ')}:\n${text}`);
    }
    await sleep(LOOK_EVERY_MS, undefined, { signal });
  }
}

function recruitsOf({ vehicles }: Preflight): string[] {
  return vehicles.flatMap(({ vehicleId, uav }) => (uav === undefined ? [] : vehicleId));
}

/** By vehicle that takes part, the parameters that it has and that are not as advised. */
function adviceOf({ vehicles }: Preflight): Map<string, string[]> {
  const advice = new Map<string, string[]>();
  for (const { vehicleId, uav, checks } of vehicles) {
    const parameters = checks.flatMap(({ setting }) =>
      setting?.warning && setting.value !== undefined ? setting.parameter : [],
    );
    if (uav !== undefined && parameters.length > 0) advice.set(vehicleId, parameters);
  }
  return advice;
}

async function ask(question: string, signal: AbortSignal): Promise<string> {
  // Left in its ordinary mode, the terminal sends Ctrl-C as a signal.
  const lines = createInterface({ input: process.stdin, terminal: false });
  const closed = new Promise<string>((resolve) => lines.once('close', () => resolve('')));
  print(question);
  try {
    return (await Promise.race([lines.question('', { signal }), closed])).trim().toLowerCase();
  } finally {
    lines.close();
  }
}
