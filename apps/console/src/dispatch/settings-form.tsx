import { type PatrolSettings, patrolSettingsSchema } from '@picket/contracts';
import type { ReactNode } from 'react';
import { LimitFields } from '../plan/limits.js';
import { Check, Fold, NumberField, Select } from '../ui/fields.js';
import { TrafficStatus } from '../watch/traffic-status.js';

const DEFAULTS = patrolSettingsSchema.parse({});
const FOLDED = [
  'repeat',
  'silenceS',
  'depotRadiusM',
  'cameraSpacingM',
  'trafficRadiusM',
  'trafficHeightM',
  'qnhHpa',
  'geofence',
  'admitNewVehicles',
] as const;

interface SettingsFormProps {
  readonly settings: PatrolSettings;
  readonly onChange: (settings: PatrolSettings) => void;
}

export function SettingsForm({ settings, onChange }: SettingsFormProps): ReactNode {
  const { repeat } = settings;
  const set = (name: keyof PatrolSettings) => (value: unknown) => onChange({ ...settings, [name]: value });
  const setRepeat = (change: PatrolSettings['repeat']): void => {
    const { rounds, everyS } = { ...repeat, ...change };
    set('repeat')((rounds ?? everyS) === undefined ? undefined : { rounds, everyS });
  };
  return (
    <section aria-label="Standing orders">
      <h3>Standing orders</h3>
      <Select
        label="When a vehicle drops out"
        options={[
          ['automatic', 'Replan at once'],
          ['propose', 'Propose a replan, and wait for me'],
        ]}
        value={settings.replanPolicy}
        onChange={set('replanPolicy')}
      />
      <Select
        label="A vehicle that has landed"
        options={[
          ['automatic', `May fly again after ${settings.turnaroundS} s`],
          ['operator', 'Waits until I mark its battery swapped'],
        ]}
        value={settings.relaunch}
        onChange={set('relaunch')}
      />
      <Check checked={settings.avoidTraffic} onChange={set('avoidTraffic')}>
        Move clear of crewed aircraft
      </Check>
      <TrafficStatus />
      <LimitFields />
      <Fold
        summary="Rounds, fence and limits"
        startsOpen={FOLDED.some((name) => settings[name] !== DEFAULTS[name])}
      >
        <div className="fields">
          <NumberField
            label="Rounds"
            whole
            empty={repeat?.everyS === undefined ? '1' : 'Until recalled'}
            value={repeat?.rounds}
            min={1}
            max={100_000}
            onChange={(rounds) => setRepeat({ rounds })}
          />
          <NumberField
            label="A round every"
            unit="min"
            empty="–"
            value={repeat?.everyS && repeat.everyS / 60}
            min={1}
            max={10_080}
            onChange={(minutes) => setRepeat({ everyS: minutes && minutes * 60 })}
          />
          <NumberField
            label="Lost after silence of"
            unit="s"
            value={settings.silenceS}
            min={2}
            max={600}
            onChange={set('silenceS')}
          />
          <NumberField
            label="Depot radius"
            unit="m"
            value={settings.depotRadiusM}
            min={5}
            max={10_000}
            onChange={set('depotRadiusM')}
          />
          <NumberField
            label="Photo every"
            unit="m"
            empty="Never"
            value={settings.cameraSpacingM}
            min={1}
            max={10_000}
            onChange={set('cameraSpacingM')}
          />
          <NumberField
            label="Aircraft within"
            unit="m"
            value={settings.trafficRadiusM}
            min={100}
            max={10_000}
            onChange={set('trafficRadiusM')}
          />
          <NumberField
            label="Aircraft above or below"
            unit="m"
            value={settings.trafficHeightM}
            min={15}
            max={3000}
            onChange={set('trafficHeightM')}
          />
          <NumberField
            label="QNH"
            unit="hPa"
            empty="Unknown"
            value={settings.qnhHpa}
            min={870}
            max={1090}
            onChange={set('qnhHpa')}
          />
        </div>
        <Check checked={settings.geofence} onChange={set('geofence')}>
          Upload a geofence and rally points
        </Check>
        <Check checked={settings.admitNewVehicles} onChange={set('admitNewVehicles')}>
          Launch vehicles that appear at a depot later
        </Check>
      </Fold>
    </section>
  );
}
