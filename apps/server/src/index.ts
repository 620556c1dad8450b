// All that the command line knows of the server. What takes long to load is behind a function.
export { hostnameOf } from './auth/origins.js';
export type { TokenWork } from './auth/with-tokens.js';
export type { Contents } from './backup/format.js';
export { messageOf, parseInput } from './common/errors.js';
export { freePort } from './common/free-port.js';
export { createLog, type Log, LOG_LEVELS, type LogLevel } from './common/log.js';
export {
  type ClusterOptions,
  DEFAULT_RATE_LIMIT,
  type ServerContext,
  type ServerOptions,
} from './common/options.js';
export { PACKAGE_ROOT, VERSION } from './common/package.js';
export { writeToStandardError } from './common/standard-error.js';
export { Teardown } from './common/teardown.js';
export { draftCorridor, terrainUnder } from './jobs/tasks/drafts.js';
export type { Services } from './start-application.js';
export { type RunningServer, startServer } from './start-server.js';

export const loadSiteData = (): Promise<typeof import('./site-data.js')> => import('./site-data.js');
