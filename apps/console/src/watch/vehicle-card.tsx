import { type FailureRequest, isInFailsafe, type VehicleCommand } from '@picket/contracts';
import { type ReactNode, useState } from 'react';
import { durationText, lengthText, placeText, sentence, timeText, zonesText } from '../format.js';
import { post } from '../server/api.js';
import { useIsStale, useObstacle, useServerInfo } from '../server/session.js';
import { Confirm } from '../ui/confirm.js';
import type { IconName } from '../ui/icon.js';
import { Badge, Button, Facts, Notice, StatusText } from '../ui/parts.js';
import { commandVehicle, LastCommand, send } from './commands.js';
import { type Entry, isHeard, linkText, statusOf } from './fleet.js';
import { ReturnHazard } from './return-hazard.js';

interface Action {
  readonly name: string;
  readonly icon: IconName;
  /** What to weigh first. Without it, one click sends the command. */
  readonly warning?: string;
}

const ACTIONS: Record<VehicleCommand, Action> = {
  hold: { name: 'Hold', icon: 'pause' },
  resume: { name: 'Resume', icon: 'play' },
  return: {
    name: 'Return',
    icon: 'home',
    warning:
      "It leaves the patrol and flies home in its autopilot's return mode: a straight line, which knows nothing of hills, no-fly areas or other vehicles. Withdraw sends it home by a checked route.",
  },
  land: {
    name: 'Land',
    icon: 'land',
    warning: 'It leaves the patrol and comes straight down where it is, whatever is under it.',
  },
  withdraw: {
    name: 'Withdraw',
    icon: 'leave',
    warning:
      'It gives up its zones, which are replanned. If Picket still has it in the air, it is flown back to its depot.',
  },
  join: {
    name: 'Join',
    icon: 'plus',
    warning:
      'Picket takes control of it, and may arm it and give it zones at once. Everyone must stand clear.',
  },
  'battery-swapped': {
    name: 'Battery swapped',
    icon: 'battery',
    warning:
      'Picket counts on a fresh battery, and may arm the vehicle and launch it at once. Everyone must stand clear.',
  },
};

const FAILURES: Record<FailureRequest['kind'], string> = {
  crash: 'Crash',
  link: 'Link',
  battery: 'Battery',
  gps: 'GPS',
  pilot: 'Pilot',
};

function warningOf(command: VehicleCommand, { vehicle }: Entry): string | undefined {
  const isFailing = vehicle?.airborne && isInFailsafe(vehicle);
  if (command !== 'hold' || !isFailing) return ACTIONS[command].warning;
  return 'A failsafe has it, and may be bringing it down for its battery. A hold cancels that.';
}

/** Only what is certain to be refused is turned off; the server judges the rest. */
function obstacleTo(command: VehicleCommand, { vehicle, member }: Entry, canJoin: boolean): string | false {
  const outsider = !member && 'It is in no patrol.';
  const grounded = vehicle?.airborne === false && 'It is not in the air.';
  switch (command) {
    case 'hold':
      return (!member || member.activity === 'out') && grounded;
    case 'resume':
      return outsider || (member?.activity === 'out' && 'It is out of the patrol: use Join.');
    case 'return':
    case 'land':
      return grounded;
    case 'withdraw':
      return outsider;
    case 'join':
      return !canJoin && 'There is no patrol to join.';
    case 'battery-swapped':
      return outsider || (vehicle?.airborne === true && 'It is in the air.');
  }
}

interface VehicleCardProps {
  readonly entry: Entry;
  readonly nowMs: number;
  readonly canJoin: boolean;
  readonly onLocate: () => void;
  readonly onClose: () => void;
}

export function VehicleCard({ entry, nowMs, canJoin, onLocate, onClose }: VehicleCardProps): ReactNode {
  const { id, vehicle, member } = entry;
  const { simulated } = useServerInfo();
  const obstacle = useObstacle('command');
  const [asking, setAsking] = useState<VehicleCommand>();
  const isOut = !member || member.dropout !== undefined;
  const commands: VehicleCommand[] = [
    'hold',
    'resume',
    'return',
    'land',
    isOut ? 'join' : 'withdraw',
    'battery-swapped',
  ];
  const give = (command: VehicleCommand): void => {
    setAsking(undefined);
    commandVehicle(id, command, ACTIONS[command].name);
  };
  const fail = (kind: FailureRequest['kind']): void =>
    send(
      `vehicle ${id}`,
      `Simulated failure (${kind})`,
      post('/simulation/failures', { vehicleId: id, kind }),
    );
  return (
    <section
      className="card vehicle-card"
      aria-label="Selected vehicle"
      onKeyDown={({ key }) => key === 'Escape' && !asking && onClose()}
    >
      <div className="row">
        <Badge uav={entry.uav} />
        <h2 className="clipped grow">{id}</h2>
        <Button look="quiet" icon="pin" label="Show on the map" onClick={onLocate} />
        <Button look="quiet" icon="cross" label="Close" onClick={onClose} />
      </div>
      <div className="actions">
        {commands.map((command) => (
          <Button
            key={command}
            icon={command === 'battery-swapped' ? undefined : ACTIONS[command].icon}
            obstacle={obstacle ?? obstacleTo(command, entry, canJoin)}
            onClick={() => (warningOf(command, entry) ? setAsking(command) : give(command))}
          >
            {ACTIONS[command].name}
          </Button>
        ))}
      </div>
      <LastCommand of={`vehicle ${id}`} />
      <StatusText {...statusOf(entry, nowMs)} />
      {member?.dropout && (
        <p className="hint">
          At {timeText(member.dropout.atMs)}: it {member.dropout.reason}.
          {member.reservedUntilMs !== undefined &&
            ` Its airspace is kept clear until ${timeText(member.reservedUntilMs)}.`}
        </p>
      )}
      <Notice tone="warning">{vehicle?.unusable ?? vehicle?.warning}</Notice>
      <Readings entry={entry} nowMs={nowMs} />
      {simulated && (
        <div className="failures" role="group" aria-label="Simulate a failure">
          <h3>Simulate a failure</h3>
          {(Object.keys(FAILURES) as FailureRequest['kind'][]).map((kind) => (
            <Button key={kind} obstacle={obstacle} onClick={() => fail(kind)}>
              {FAILURES[kind]}
            </Button>
          ))}
        </div>
      )}
      {asking && (
        <Confirm
          title={`${ACTIONS[asking].name}: ${id}?`}
          action={ACTIONS[asking].name}
          obstacle={obstacle}
          onConfirm={() => give(asking)}
          onClose={() => setAsking(undefined)}
        >
          <p>{warningOf(asking, entry)}</p>
          {asking === 'return' && <ReturnHazard vehicleId={id} />}
        </Confirm>
      )}
    </section>
  );
}

function Readings({ entry: { vehicle, member }, nowMs }: { entry: Entry; nowMs: number }): ReactNode {
  const isStale = useIsStale() || !isHeard(vehicle, nowMs);
  const { position, batteryPercent, heardAtMs } = vehicle ?? {};
  const at = position ?? member?.dropout?.position;
  const shown = <Value,>(value: Value | undefined, text: (value: Value) => string): string | undefined =>
    value === undefined ? undefined : text(value);
  return (
    <>
      {isStale && heardAtMs !== undefined && (
        <StatusText tone="warning" text={`Stale: as last heard at ${timeText(heardAtMs)}`} />
      )}
      <Facts
        facts={{
          Battery: shown(batteryPercent, (percent) => `${Math.round(percent)} %`),
          'Range left': shown(member?.rangeLeftM, lengthText),
          'Time left': shown(member?.timeLeftS, durationText),
          'Above home': shown(position?.aboveHomeM, lengthText),
          Speed: shown(position?.groundSpeedMps, (speed) => `${speed.toFixed(1)} m/s`),
          Heading: shown(position?.headingDeg, (degrees) => `${Math.round(degrees)}°`),
          Mode: vehicle?.modeName,
          Link: linkText(vehicle, nowMs),
          Depot: member?.depot,
        }}
      />
      <p className="hint">
        {member && member.runs.length > 0 && `${sentence(zonesText(member.runs))} to fly. `}
        {at && `${isStale || !vehicle.hasFix ? 'Last known at' : 'At'} ${placeText(at)}.`}
      </p>
    </>
  );
}
