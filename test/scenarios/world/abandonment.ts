import { hasEnded, type PatrolCommand, type PatrolEvent } from '@picket/contracts';
import type { SimulatedVehicle } from '@picket/simulator';
import type { World } from './world.js';

interface Notes {
  heardAtMs: number;
  /** Since when it has been heard without a gap of more than 2 s, in the air. */
  heardAloftSinceMs?: number;
  modeSentAtMs: number;
  /** It flies on although the patrol says "holding". */
  movingSinceMs?: number;
  heartbeatAtMs: number;
  /** When Picket last said that it left it out of a recall, since its return was not clear. */
  sparedAtMs?: number;
}

/** Time for every kind of report to have got through a link that loses a third. */
const KNOWN_MS = 6000;
const SENT_WITHIN_MS = 4000;

/** Rule 13: the operator's orders go out, no patrol ends on a vehicle in the air, and "holding" is true. */
export class Abandonment {
  private readonly notes = new Map<SimulatedVehicle, Notes>();

  constructor(
    private readonly world: World,
    private readonly flag: (text: string) => void,
  ) {
    world.onCommand.push((command) => this.onCommand(command));
    world.onCommit.push(({ events }) => events.forEach((event) => this.onEvent(event)));
  }

  noteHeard(vehicle: SimulatedVehicle, hasHeartbeat: () => boolean) {
    const [notes, nowMs] = [this.notesOf(vehicle), this.world.clock.nowMs()];
    if (nowMs - notes.heardAtMs > 2000) notes.heardAloftSinceMs = undefined;
    notes.heardAtMs = nowMs;
    if (notes.movingSinceMs !== undefined && hasHeartbeat()) notes.heartbeatAtMs = nowMs;
  }

  noteModeSent(vehicle: SimulatedVehicle) {
    this.notesOf(vehicle).modeSentAtMs = this.world.clock.nowMs();
  }

  look() {
    const { clock, supervisor, latest, brief } = this.world;
    const nowMs = clock.nowMs();
    const isHolding = supervisor && latest?.patrol.status === 'holding';
    for (const vehicle of this.members()) {
      const [notes, { airborne, mode, wrecked }] = [this.notesOf(vehicle), vehicle.truth];
      notes.heardAloftSinceMs = airborne && supervisor ? (notes.heardAloftSinceMs ?? nowMs) : undefined;
      const isMoving = isHolding && airborne && !wrecked && mode !== 'hold';
      notes.movingSinceMs = isMoving ? (notes.movingSinceMs ?? nowMs) : undefined;
      if (notes.movingSinceMs === undefined) continue;
      const hasSaidSo =
        notes.heartbeatAtMs > notes.movingSinceMs + 1000 && nowMs - notes.movingSinceMs > KNOWN_MS;
      const isLongUnheard =
        mode === 'mission' && nowMs - notes.movingSinceMs > (brief.settings.silenceS + 5) * 1000;
      if (hasSaidSo || isLongUnheard)
        this.flag(`the patrol is "holding" while UAV ${vehicle.systemId} flies in ${mode}`);
    }
  }

  private onEvent({ kind, vehicleId, text, atMs }: PatrolEvent) {
    if (kind === 'ended') this.onEnd();
    if (!text.includes('is not told to return: its own return would')) return;
    const vehicle = this.members().find(({ systemId }) => this.world.idOf(systemId) === vehicleId)!;
    const { terrain, options } = this.world.brief;
    const isShort = vehicle.truth.rangeLeftM < 0.6 * this.world.rangeM;
    if (terrain !== undefined || options.noFlyAreas.length > 0 || isShort)
      this.notesOf(vehicle).sparedAtMs = atMs;
  }

  private onEnd() {
    for (const vehicle of this.members().filter((one) => this.isKnownAloft(one)))
      this.flag(`the patrol ends while UAV ${vehicle.systemId} is heard in the air`);
  }

  private onCommand(command: PatrolCommand) {
    const { clock, supervisor, patrol } = this.world;
    const atMs = clock.nowMs();
    if (hasEnded(patrol.status)) return;
    for (const vehicle of this.members().filter((one) => this.isKnownAloft(one))) {
      const { mode } = vehicle.truth;
      if (!this.isMeant(command, vehicle)) continue;
      clock.after(SENT_WITHIN_MS, () => {
        const isUnchanged = this.world.supervisor === supervisor && vehicle.truth.mode === mode;
        const { modeSentAtMs, sparedAtMs = 0 } = this.notesOf(vehicle);
        // Rule 10 forbids a return that is not clear, unless the operator orders it of that one vehicle.
        const isSpared = command.kind === 'recall' && sparedAtMs >= atMs;
        if (isUnchanged && this.isKnownAloft(vehicle) && modeSentAtMs < atMs && !isSpared)
          this.flag(`${JSON.stringify(command)} is not sent to UAV ${vehicle.systemId}, heard in ${mode}`);
      });
    }
  }

  /** Whether the command must change this vehicle's mode. */
  private isMeant(command: PatrolCommand, { systemId, truth }: SimulatedVehicle) {
    const { activity, dropout } = this.world.member(systemId);
    const isComingDown = truth.mode === 'return' || truth.mode === 'land';
    if (command.kind === 'vehicle') {
      const isModeOrder = ['hold', 'return', 'land'].includes(command.command);
      return isModeOrder && command.vehicleId === this.world.idOf(systemId) && truth.mode !== command.command;
    }
    // Those in hand are recalled by a mission, and a hold of all spares those that must come down.
    if (command.kind === 'recall') return activity === 'out' && dropout?.kind !== 'silence' && !isComingDown;
    const hasCharge = dropout?.kind !== 'battery' && truth.rangeLeftM > 0.6 * this.world.rangeM;
    return command.kind === 'hold' && truth.mode === 'mission' && hasCharge;
  }

  private isKnownAloft(vehicle: SimulatedVehicle) {
    const [{ heardAtMs, heardAloftSinceMs }, nowMs] = [this.notesOf(vehicle), this.world.clock.nowMs()];
    return (
      vehicle.truth.airborne && nowMs - heardAtMs < 2000 && nowMs - (heardAloftSinceMs ?? nowMs) > KNOWN_MS
    );
  }

  private members() {
    const ids = new Set(this.world.latest?.patrol.members.map(({ vehicleId }) => vehicleId));
    return this.world.vehicles.filter(({ systemId }) => ids.has(this.world.idOf(systemId)));
  }

  private notesOf(vehicle: SimulatedVehicle) {
    const notes = this.notes.get(vehicle) ?? { heardAtMs: 0, modeSentAtMs: 0, heartbeatAtMs: 0 };
    this.notes.set(vehicle, notes);
    return notes;
  }
}
