import { decode, Encoder, Framer, type Message, type Outgoing, type Signer } from '@picket/mavlink';
import type { VehicleOptions } from './options.js';
import type { Sender } from './truth.js';

export const AUTOPILOT_COMPONENT = 1;
const MAX_DATAGRAM_BYTES = 1200;

/** The vehicle's end of its link. What is said between two flushes leaves as one datagram. */
export class Radio {
  /** Neither hears nor is heard. Frames still take their sequence numbers. */
  cutOff = false;
  private readonly encoder: Encoder;
  private readonly framer: Framer;
  private readonly version: 1 | 2;
  private frames: Buffer[] = [];
  private queuedBytes = 0;

  constructor(
    private readonly options: VehicleOptions,
    signer: Signer | undefined,
    onMessage: (message: Message, sender: Sender) => void,
  ) {
    const { systemId } = options;
    this.version = options.mavlinkVersion ?? 2;
    this.encoder = new Encoder({ systemId, componentId: AUTOPILOT_COMPONENT }, signer);
    this.framer = new Framer((frame) => {
      if (frame.version > this.version || !frame.checked) return;
      if (signer && signer.verify(frame) !== 'accepted') return;
      const message = decode(frame);
      if (message && this.isAddressee(message))
        onMessage(message, { systemId: frame.systemId, componentId: frame.componentId });
    }, true);
  }

  hear(bytes: Buffer): void {
    if (!this.cutOff) this.framer.push(bytes);
  }

  say(message: Outgoing): void {
    if (this.version === 1 && message.name === 'EVENT') return;
    const frame = this.encoder.encode(message, this.version);
    if (this.cutOff) return;
    this.frames.push(frame);
    this.queuedBytes += frame.length;
    if (this.queuedBytes > MAX_DATAGRAM_BYTES) this.flush();
  }

  flush(): void {
    const { frames, queuedBytes } = this;
    if (frames.length === 0) return;
    this.frames = [];
    this.queuedBytes = 0;
    this.options.send(frames.length === 1 ? frames[0]! : Buffer.concat(frames, queuedBytes));
  }

  private isAddressee(message: Message): boolean {
    const { targetSystem = 0, targetComponent = 0 } = message as Partial<
      Record<'targetSystem' | 'targetComponent', number>
    >;
    return (
      (targetSystem === 0 || targetSystem === this.options.systemId) && targetComponent <= AUTOPILOT_COMPONENT
    );
  }
}
