import {
  areaName,
  type Caution,
  instantText,
  isBinding,
  type Refusal,
  restrictionText,
} from '@picket/contracts';
import { closing, nextSpell, standingIn } from '@picket/geo';
import { describeZones, skyOf, toZoneRanges } from '@picket/planning';
import type { Site } from '../record/setup.js';
import { closedOf, shutZones, timedAreasOf } from '../scene/passing-areas.js';

/** How far ahead the operator is told of, when rounds repeat. */
const DAY_S = 86_400;

/** The areas whose hours meet the patrol, and what each is going to cost it. */
export function areaCautions(site: Site, nowMs: number, roundS: number): Caution[] {
  const endMs = nowMs + 1000 * (site.settings.repeat ? Math.max(DAY_S, roundS) : roundS);
  return timedAreasOf(site).flatMap((passing): Caution | [] => {
    const spell = nextSpell(passing.area, nowMs);
    if (!spell || spell.fromMs - passing.leadMs > endMs) return [];
    const landscape = closing(site.landscape, closedOf(site, [passing]));
    const zones = toZoneRanges(shutZones(site, landscape, site.depots));
    const depots = site.depots.filter((depot) => passing.covers(depot)).map(({ id }) => id);
    const text = [
      `"${passing.name}" is closed ${spell.fromMs > nowMs ? `from ${instantText(spell.fromMs)}` : 'now'}${spell.untilMs < Infinity ? ` until ${instantText(spell.untilMs)}` : ''}.`,
      zones.length > 0 ? `Not flown meanwhile: ${describeZones(zones)}.` : 'Vehicles go round it meanwhile.',
      depots.length > 0 && `Those of ${depots.join(', ')} stay down, and may take off when it opens.`,
    ];
    return { kind: 'closed-area', text: text.filter(Boolean).join(' '), ...(zones.length > 0 && { zones }) };
  });
}

/** The plan passes under the areas that begin at its own ceiling. */
export function ceilingRefusals({ options, settings, landscape }: Site): Refusal[] {
  const index = options.noFlyAreas.findIndex(
    (area) =>
      area.floor &&
      !area.times &&
      isBinding(area) &&
      standingIn(landscape, area) !== 'above' &&
      standingIn(landscape, area, skyOf(options).ceilingM) === 'above',
  );
  const area = options.noFlyAreas[index];
  if (!area) return [];
  const text = `The plan passes under "${areaName(area, index)}" (${restrictionText(area)}), which a ceiling of ${settings.ceilingM} m would reach. Lower the ceiling, or plan again with it.`;
  return [{ kind: 'above-ceiling', text }];
}
