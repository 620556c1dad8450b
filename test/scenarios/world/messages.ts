import { decode, Framer, type Message } from '@picket/mavlink';

export function messagesIn(bytes: Buffer) {
  const messages: Message[] = [];
  new Framer((frame) => {
    const message = decode(frame);
    if (message) messages.push(message);
  }).push(bytes);
  return messages;
}
