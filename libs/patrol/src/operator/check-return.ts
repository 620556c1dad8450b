import type { ReturnCheck, Vehicle } from '@picket/contracts';
import { corrected } from '../scene/altitude.js';
import type { Scene } from '../scene/scene.js';
import { returnHazard } from '../scene/way-home.js';

const FRESH_MS = 5000;

const unknown = (text: string): ReturnCheck => ({ verdict: 'unknown', text });

/** From the vehicle's present report, since the scene of a patrol that has been stopped stands still. */
export function checkReturn(scene: Scene, report: Vehicle | undefined, nowMs: number): ReturnCheck {
  if (!report?.position) return unknown('Its position is not known, so its way home cannot be checked.');
  const member = scene.member(report.id)!;
  const hazard = returnHazard(scene, member, {
    ...report,
    position: corrected(report.position, member.errorM),
  });
  if (hazard) return { verdict: 'hazard', text: `Its return would ${hazard}.` };
  if (!report.hasFix || nowMs - report.position.atMs > FRESH_MS)
    return unknown('Its return was clear from where it was last known to be, but it may have moved.');
  return scene.setup.landscape.hasTerrain
    ? { verdict: 'clear', text: 'From here, its return is clear of the ground and of no-fly areas.' }
    : unknown('From here, its return crosses no no-fly area. Without terrain, the ground is not checked.');
}
