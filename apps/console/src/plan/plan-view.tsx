import type { LatLon } from '@picket/geo';
import { type ReactNode, useMemo, useState } from 'react';
import { Lines } from '../map/layers.js';
import { MapView } from '../map/map-view.js';
import { Ground, tagsOf, TransitLines, ZoneLines } from '../map/plan-layers.js';
import { live, useServerInfo } from '../server/session.js';
import { useTask } from '../server/use-answer.js';
import { orders } from '../orders.js';
import { Workspace } from '../workspace/workspace.js';
import { useStore } from '../store.js';
import { usePalette } from '../theme.js';
import { Omissions } from '../ui/omissions.js';
import { Notice } from '../ui/parts.js';
import { FleetMarks } from '../watch/fleet-marks.js';
import { planSpans } from '../zones/plan-spans.js';
import { CorridorPicker, LinePicker } from './corridor-picker.js';
import { type Draft, draft as draftStore, editDepot, forFlying } from './draft.js';
import { DraftForm } from './draft-form.js';
import { importCorridor, type LineChoice, pointsOf } from './imports.js';
import { ChoiceLines, MapTool, type Tool } from './map-tools.js';
import { PlanResults } from './plan-results.js';
import { PlanVerdict } from './plan-verdict.js';
import { useFileDrop } from './use-file-drop.js';
import { usePreview } from './use-preview.js';

export function PlanView(): ReactNode {
  const draft = useStore(draftStore);
  const { corridor, depots, options } = draft;
  const { settings } = useStore(orders);
  const mayPlan = useServerInfo().permissions.includes('plan');
  const [tool, setTool] = useState<Tool>();
  const [choice, setChoice] = useState<LineChoice>();
  const [highlighted, setHighlighted] = useState<string>();
  const [place, setPlace] = useState<LatLon>();
  const task = useTask();
  const answer = usePreview(useMemo(() => forFlying(draft, settings), [draft, settings]));
  const isWithheld = draft.omissions.length > 0 && !task.isBusy;
  // While the next plan is worked out, the last one of this corridor stays up.
  const isShown =
    answer.latest?.draft.corridor === corridor &&
    depots.length > 0 &&
    !answer.error &&
    !choice &&
    !isWithheld;
  const preview = isShown ? answer.latest : undefined;
  const spans = useMemo(() => (preview ? planSpans(preview.plan) : []), [preview]);
  const vehiclesHeard = useStore(live, ({ vehicles }) => vehicles.size > 0);

  const read = (file: File, pick?: Parameters<typeof importCorridor>[1]): void => {
    setTool(undefined);
    setHighlighted(undefined);
    task.run(async () => setChoice(await importCorridor(file, pick)));
  };
  const isDropping = useFileDrop(read);
  const extent = (): LatLon[] => {
    if (choice) return choice.lines.flatMap(({ previews }) => previews.flat());
    if (corridor) return [...pointsOf(corridor), ...depots];
    return [...live.value.vehicles.values()].flatMap(({ position }) => position ?? []);
  };

  // A no-fly file that is being read is an omission too, but none to waive.
  const omissions = !task.isBusy && <Omissions kept={draftStore} />;
  const side = (
    <>
      <div className="part sections">
        <Notice tone="warning">{!mayPlan && 'This token may not plan.'}</Notice>
        <Notice tone="busy">{task.isBusy && 'Reading…'}</Notice>
        <Notice tone="danger">{task.error}</Notice>
        {!corridor && omissions}
        {choice && (
          <LinePicker
            choice={choice}
            onHighlight={setHighlighted}
            onPick={(pick) => read(choice.file, pick)}
            onCancel={() => setChoice(undefined)}
          />
        )}
        {!choice && corridor && <DraftForm {...{ draft, preview, task, tool }} onTool={setTool} />}
        {!choice && !corridor && (
          <CorridorPicker task={task} onFile={read} onDraw={() => setTool('line')} onGoTo={setPlace} />
        )}
      </div>
      {corridor && !choice && (
        <PlanVerdict answer={answer} shown={preview}>
          {omissions}
        </PlanVerdict>
      )}
    </>
  );
  return (
    <Workspace name="Plan" side={side}>
      <MapView
        extent={extent}
        subject={choice ?? corridor ?? vehiclesHeard}
        focus={(choice ?? corridor) ? undefined : place}
      >
        {choice ? (
          <ChoiceLines
            lines={choice.lines}
            highlighted={highlighted}
            onHighlight={setHighlighted}
            onPick={(line) => read(choice.file, { line })}
          />
        ) : (
          <>
            <Ground depots={depots} noFlyAreas={options.noFlyAreas} onMoveDepot={editDepot} />
            {preview ? (
              <ZoneLines zones={preview.geometry.zones} spans={spans} />
            ) : (
              <BareCorridor corridor={corridor} />
            )}
            {preview && <TransitLines {...preview} />}
            <FleetMarks tags={preview ? tagsOf(preview.geometry.zones, spans) : []} />
          </>
        )}
        {tool && <MapTool tool={tool} onDone={() => setTool(undefined)} />}
      </MapView>
      {preview && (
        <section className="dock" aria-label="Results" aria-busy={!answer.value}>
          <PlanResults preview={preview} spans={spans} />
        </section>
      )}
      {isDropping && <p className="drop-cover">Drop the file to read its corridor</p>}
    </Workspace>
  );
}

function BareCorridor({ corridor }: Pick<Draft, 'corridor'>): ReactNode {
  const { flown } = usePalette();
  const lines = useMemo(
    () => corridor?.stretches.map(({ points }) => ({ points, colour: flown, widthPx: 3 })) ?? [],
    [corridor, flown],
  );
  return <Lines source="picket-zones" lines={lines} />;
}
