import { StreamableFile } from '@nestjs/common';
import type { Response } from 'express';

export interface Download {
  /** Safe in a header. */
  readonly fileName: string;
  readonly mediaType: string;
  readonly bytes: Uint8Array;
}

export function download({ fileName, mediaType, bytes }: Download): StreamableFile {
  return new StreamableFile(bytes, { type: mediaType, disposition: `attachment; filename="${fileName}"` });
}

/** JSON that a worker thread has already written. */
export function readyJson(json: string): StreamableFile {
  return new StreamableFile(Buffer.from(json), { type: 'application/json; charset=utf-8' });
}

/** With ranges. */
export function sendFile(response: Response, path: string): Promise<void> {
  return new Promise((resolve, reject) => {
    response.sendFile(path, { dotfiles: 'allow', cacheControl: false }, (error?: Error) =>
      error && !response.headersSent && !response.closed ? reject(error) : resolve(),
    );
  });
}
