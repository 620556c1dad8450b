import type { CancelTimer, Outgoing } from '@picket/mavlink';
import type { Sender } from '../model/truth.js';
import type { Board } from './board.js';

export const isSame = (a: Sender, b: Sender): boolean =>
  a.systemId === b.systemId && a.componentId === b.componentId;

export const addressTo = (sender: Sender): { targetSystem: number; targetComponent: number } => ({
  targetSystem: sender.systemId,
  targetComponent: sender.componentId,
});

export function missionAck(to: Sender, missionType: number, type: number, opaqueId = 0): Outgoing {
  return { name: 'MISSION_ACK', ...addressTo(to), missionType, type, opaqueId };
}

interface TransferRules {
  readonly repeatMs: number;
  readonly giveUpMs: number;
  readonly repeat: () => void;
  readonly giveUp: () => void;
}

/** Repeats a request that goes unanswered, and gives up after a silence. One timer serves many items. */
export class TransferWatch {
  private heardAtMs = 0;
  private askedAtMs = 0;
  private cancel: CancelTimer | undefined;

  constructor(
    private readonly board: Board,
    private readonly rules: TransferRules,
  ) {}

  heard(): void {
    this.heardAtMs = this.board.clock.nowMs();
    this.cancel ??= this.board.clock.after(this.rules.repeatMs, this.look);
  }

  asked(): void {
    this.askedAtMs = this.board.clock.nowMs();
  }

  stop(): void {
    this.cancel?.();
    this.cancel = undefined;
  }

  private readonly look = (): void => {
    const { clock, radio } = this.board;
    const { repeatMs, giveUpMs, repeat, giveUp } = this.rules;
    const nowMs = clock.nowMs();
    this.cancel = undefined;
    if (nowMs >= this.heardAtMs + giveUpMs) giveUp();
    else {
      if (nowMs >= this.askedAtMs + repeatMs) {
        this.asked();
        repeat();
      }
      this.cancel = clock.after(
        Math.min(this.askedAtMs + repeatMs, this.heardAtMs + giveUpMs) - nowMs,
        this.look,
      );
    }
    radio.flush();
  };
}
