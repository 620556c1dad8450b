import { createHash } from 'node:crypto';
import type { Api } from '../support/server.js';

/** All that a server has stored, as its API gives it, by path. What a running patrol changes is left out. */
export async function storedAnswers(api: Pick<Api, 'get'>) {
  const answers: Record<string, any> = {};
  const read = async (path: string) => {
    const answer = await api.get(path);
    return (answers[path] = Buffer.isBuffer(answer)
      ? createHash('sha256').update(answer).digest('hex')
      : answer);
  };
  await read('/audit');
  answers['named tokens'] = (await api.get('/tokens')).filter(({ name }: any) => name !== 'server');
  for (const { id } of await read('/corridors')) await read(`/corridors/${id}`);
  for (const { id } of await read('/plans')) await read(`/plans/${id}`);
  for (const { id, endedAtMs } of await api.get('/patrols')) {
    if (endedAtMs === undefined) continue;
    for (const part of ['', '/zones', '/revisions', '/coverage', '/events', '/report'])
      await read(`/patrols/${id}${part}`);
    for (const { vehicleId } of await read(`/patrols/${id}/recordings`))
      await read(`/patrols/${id}/recordings/${vehicleId}`);
  }
  return answers;
}
