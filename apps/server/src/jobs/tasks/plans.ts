import {
  type ExportQuery,
  type HeightProfile,
  type PlanAnswer,
  type PlanOptions,
  type PlanPreview,
  previewRequestSchema,
  questionRequestSchema,
} from '@picket/contracts';
import type { ExportedFile, ExportFormat } from '@picket/formats';
import { type Corridor, type Depot, type Landscape, Zones } from '@picket/geo';
import { answerQuestion, type CorridorRequest, landscapeFor, planCorridor } from '@picket/planning';
import { parseJsonBody } from '../../common/errors.js';
import type { TaskControls } from './controls.js';
import { type PlanDraft, terrainUnder } from './drafts.js';
import { drawPlan, profileOf } from './drawing.js';

interface Problem {
  readonly corridor: Corridor;
  readonly depots: readonly Depot[];
  readonly options: PlanOptions;
}

interface Body {
  readonly bytes: Uint8Array;
  readonly terrainFolder: string | undefined;
}

async function landscapeOf(
  { corridor, depots, options }: Problem,
  folder: string | undefined,
): Promise<Landscape> {
  return landscapeFor(depots, options, await terrainUnder(corridor, depots, folder));
}

function requestOf(problem: Problem, landscape: Landscape, controls: TaskControls): CorridorRequest {
  const endMs = performance.now() + problem.options.timeLimitS * 1000;
  const outOfTime = (): boolean => {
    controls.throwIfStopped();
    return performance.now() > endMs;
  };
  return { ...problem, landscape, onProgress: controls.onProgress, outOfTime };
}

async function unpack(draft: Omit<PlanDraft, 'plan'>): Promise<{ corridor: Corridor; landscape: Landscape }> {
  const corridor = JSON.parse(draft.line) as Corridor;
  return { corridor, landscape: await landscapeOf({ ...draft, corridor }, draft.terrainFolder) };
}

export async function create(draft: Omit<PlanDraft, 'plan'>, controls: TaskControls): Promise<PlanDraft> {
  const { corridor, landscape } = await unpack(draft);
  const planned = planCorridor(requestOf({ ...draft, corridor }, landscape, controls));
  return { ...draft, plan: planned.plan, line: JSON.stringify(planned.corridor) };
}

/** Gives a PlanPreview as JSON. */
export async function preview({ bytes, terrainFolder }: Body, controls: TaskControls): Promise<string> {
  const problem = parseJsonBody(previewRequestSchema, bytes);
  const landscape = await landscapeOf(problem, terrainFolder);
  const { plan, corridor } = planCorridor(requestOf(problem, landscape, controls));
  const zones = new Zones(corridor, plan.zoneLengthM);
  return JSON.stringify({
    plan,
    geometry: drawPlan(plan, zones, problem.depots, landscape),
    profile: profileOf(plan, zones, landscape, problem.options.heightM),
  } satisfies PlanPreview);
}

export async function question({ bytes, terrainFolder }: Body, controls: TaskControls): Promise<PlanAnswer> {
  const { question: asked, ...problem } = parseJsonBody(questionRequestSchema, bytes);
  return answerQuestion(asked, requestOf(problem, await landscapeOf(problem, terrainFolder), controls));
}

/** Gives a PlanGeometry as JSON. */
export async function geometry(draft: PlanDraft): Promise<string> {
  // Seen from above, the terrain changes only which areas are flown under or over.
  const hasHeights = draft.options.noFlyAreas.some(({ floor, ceiling }) => floor ?? ceiling);
  const { corridor, landscape } = await unpack(hasHeights ? draft : { ...draft, terrainFolder: undefined });
  return JSON.stringify(
    drawPlan(draft.plan, new Zones(corridor, draft.plan.zoneLengthM), draft.depots, landscape),
  );
}

export async function profile(draft: PlanDraft): Promise<HeightProfile> {
  const { corridor, landscape } = await unpack(draft);
  return profileOf(draft.plan, new Zones(corridor, draft.plan.zoneLengthM), landscape, draft.options.heightM);
}

export async function toFile({
  draft,
  query,
}: {
  draft: PlanDraft;
  query: ExportQuery;
}): Promise<ExportedFile> {
  const { exportPlan, zipFiles } = await import('@picket/formats');
  const { corridor, landscape } = await unpack(draft);
  const format = query.format as ExportFormat;
  const files = exportPlan({ ...draft, corridor, landscape, format, autopilot: query.autopilot });
  return files.length === 1 ? files[0]! : zipFiles(files, corridor.name);
}
