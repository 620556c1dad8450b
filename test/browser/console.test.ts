// One file, so that the console is built once and one Chromium runs at a time.
import { afterAll, beforeAll, describe } from 'vitest';
import { backgrounds } from './suites/backgrounds.js';
import { briefing } from './suites/briefing.js';
import { closing } from './suites/closing.js';
import { commanding } from './suites/commanding.js';
import { connecting } from './suites/connecting.js';
import { journey } from './suites/journey.js';
import { keeping } from './suites/keeping.js';
import { largeFleet } from './suites/large-fleet.js';
import { planning } from './suites/planning.js';
import { traffic } from './suites/traffic.js';
import { buildConsole, closeBrowser, launchBrowser } from './support/browser.js';

beforeAll(() => Promise.all([buildConsole(), launchBrowser()]), 300_000);
afterAll(closeBrowser);

describe('the journey', journey);
describe('planning', planning);
describe('keeping what the operator set', keeping);
describe('what the operator is told beforehand', briefing);
describe('commanding', commanding);
describe('crewed traffic', traffic);
describe('closing areas', closing);
describe('connecting', connecting);
describe('backgrounds', backgrounds);
describe('a large fleet', largeFleet);
