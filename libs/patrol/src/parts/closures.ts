import {
  type CloseRequest,
  type Closure,
  ConflictError,
  heightsText,
  hoursText,
  InputError,
  instantText,
} from '@picket/contracts';
import { closing, nearDistanceM, nextSpell, standingIn } from '@picket/geo';
import type { ClosureState, Home } from '../record/patrol-state.js';
import { closedOf, type PassingArea, passingAreaOf, timedAreasOf } from '../scene/passing-areas.js';
import type { Scene } from '../scene/scene.js';
import type { Outbox } from './outbox.js';
import type { ReplanRequests } from './replan-queue.js';

const MAX_CLOSURES = 20;
/** Farther from the corridor than this, an outline is a mistake, and "closed" would be a false comfort. */
const FARTHEST_M = 200_000;

/** Which areas are closed for now. It keeps the scene's landscape true to them. */
export class Closures {
  /** Rises when what is closed, or is going to be, changes. 0 while nothing ever has. */
  edition = 0;
  inForce: readonly PassingArea[] = [];
  /** The others that are going to close, and when. */
  coming: readonly { readonly area: PassingArea; readonly atMs: number }[] = [];
  private areas: PassingArea[];
  private opensAtMs = Infinity;
  private reviewAtMs: number;

  constructor(
    private readonly scene: Scene,
    private readonly outbox: Outbox,
    private readonly replans: ReplanRequests,
    private readonly state: ClosureState,
  ) {
    const closed = (state.closures ?? []).map((closure) => passingAreaOf(closure, scene.dispatched));
    this.areas = [...timedAreasOf(scene.dispatched), ...closed];
    const isUsed = this.areas.length > 0 || state.areasInForce !== undefined;
    this.reviewAtMs = isUsed ? -Infinity : Infinity;
  }

  /** Throws, and changes nothing, if the area is no good. */
  close({ id: given, name, ...area }: CloseRequest): void {
    const { scene, outbox, state } = this;
    const { closures = [] } = state;
    const number = (state.closuresMade ?? 0) + 1;
    // The site's other patrols get it by the same id.
    const id = given ?? `closure-${Math.round(scene.nowMs)}-${number}`;
    const before = closures.find((other) => other.id === id);
    const closure: Closure = { id, name: name ?? before?.name ?? `Closure ${number}`, ...area };
    if (before && JSON.stringify(before) === JSON.stringify(closure)) return;
    if (before) throw new ConflictError(`The id ${id} belongs to another closure, "${before.name}".`);
    if (closures.length >= MAX_CLOSURES)
      throw new ConflictError(`A patrol can have at most ${MAX_CLOSURES} closures. Open one first.`);
    this.check(closure);
    this.areas = [...this.areas, passingAreaOf(closure, scene.dispatched)];
    [state.closures, state.closuresMade] = [[...closures, closure], number];
    const hours = closure.times ? hoursText(closure) : 'until it is opened';
    outbox.tell(
      'area-closed',
      'warning',
      `The operator closes "${closure.name}": ${heightsText(closure)}, ${hours}.`,
    );
    this.review();
  }

  open(id: string): void {
    const closure = this.state.closures?.find((other) => other.id === id);
    if (!closure) throw new ConflictError(`The patrol has no closure ${id}.`);
    this.state.closures = this.state.closures!.filter((other) => other !== closure);
    this.areas = this.areas.filter(({ key }) => key !== id);
    this.outbox.tell('area-opened', 'info', `The operator opens "${closure.name}".`);
    this.review();
  }

  /** Closes and opens the areas whose time has come. */
  keepTime(): void {
    if (this.scene.nowMs >= this.reviewAtMs) this.review();
  }

  /** Whether an area may open by then: by its hours, or because only the operator's word keeps it closed. */
  mayOpenBy(atMs: number): boolean {
    return this.opensAtMs <= atMs || this.inForce.some(({ area }) => !area.times);
  }

  /** Remembers where a vehicle belongs while it is shut out from there; without `home`, forgets it. */
  noteShutOut(vehicleId: string, home?: Home): void {
    const others = Object.entries(this.state.shutOut ?? {}).filter(([id]) => id !== vehicleId);
    this.state.shutOut = { ...Object.fromEntries(others), ...(home && { [vehicleId]: home }) };
    this.outbox.changed();
  }

  private check(closure: Closure): void {
    const { landscape, zones, depots, settings } = this.scene.dispatched;
    const places = [...depots, ...Array.from({ length: zones.count }, (_, i) => zones.start(i + 1))];
    const [first] = closure.points;
    if (
      !places.some((place) => nearDistanceM(place, first!) < FARTHEST_M) ||
      closure.points.some((point) => nearDistanceM(point, first!) > 2 * FARTHEST_M)
    ) {
      const text = `The area reaches over ${FARTHEST_M / 1000} km from the corridor. Are latitude and longitude swapped?`;
      throw new InputError(text, 'points');
    }
    if (new Set(closure.points.map(({ lat, lon }) => `${lat.toFixed(7)} ${lon.toFixed(7)}`)).size < 3)
      throw new InputError('The area needs three different corners.', 'points');
    if (!nextSpell(closure, this.scene.nowMs)) throw new InputError('Its hours are over.', 'times');
    if (standingIn(landscape, closure) === 'above')
      throw new InputError(
        `It begins above the patrol's ceiling of ${settings.ceilingM} m, so it would close nothing.`,
        'floor',
      );
  }

  private review(): void {
    const { scene, state } = this;
    const spells = this.areas.flatMap((area) => {
      const spell = area.closure(scene.nowMs);
      return spell ? { area, ...spell } : [];
    });
    const closed = spells.filter(({ fromMs }) => fromMs <= scene.nowMs);
    const inForce = closed.map(({ area }) => area);
    this.coming = spells.flatMap(({ area, fromMs }) => (fromMs > scene.nowMs ? { area, atMs: fromMs } : []));
    this.opensAtMs = Math.min(...closed.map(({ untilMs }) => untilMs));
    this.reviewAtMs = Math.min(this.opensAtMs, ...this.coming.map(({ atMs }) => atMs));
    this.edition++;
    if (inForce.length !== this.inForce.length || inForce.some((area, i) => area !== this.inForce[i])) {
      const now = closedOf(scene.dispatched, inForce);
      scene.resurvey(closing(scene.dispatched.landscape, now), now);
      if (this.replans.isDrafted) this.replans.need('an area has closed or opened');
    }
    this.inForce = inForce;
    this.tellOfHours(state.areasInForce ?? []);
    state.areasInForce = inForce.map(({ key }) => key);
    this.outbox.changed();
  }

  private tellOfHours(before: readonly (number | string)[]): void {
    const { outbox, scene } = this;
    for (const passing of this.areas.filter(({ area }) => area.times)) {
      const [was, is] = [before.includes(passing.key), this.inForce.includes(passing)];
      if (was && !is) outbox.tell('area-opened', 'info', `"${passing.name}" is open again.`);
      if (was || !is) continue;
      const { fromMs, untilMs } = nextSpell(passing.area, scene.nowMs)!;
      const from = fromMs > scene.nowMs ? ` from ${instantText(fromMs)}` : '';
      const until = untilMs < Infinity ? ` until ${instantText(untilMs)}` : '';
      outbox.tell(
        'area-closed',
        'warning',
        `"${passing.name}" is closed${from}${until}. Vehicles keep out from now on.`,
      );
    }
  }
}
