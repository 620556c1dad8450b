import type { Preflight, Schedule } from '@picket/contracts';
import { describeZones } from '@picket/planning';
import { elapsed, table } from '../common/terminal.js';

/** All that the operator reads before anything arms. What has to be accepted comes last, next to the question. */
export function formatPreflight({
  vehicles,
  problems,
  warnings,
  cautions = [],
  schedule,
}: Preflight): string {
  const toAccept = cautions.map(({ text }) => text);
  const others = [...problems, ...warnings.filter((text) => !toAccept.includes(text))];
  return [
    ...section('Preflight:', [...vehicleLines(vehicles), ...others.map((text) => `Warning: ${text}`)]),
    ...(schedule ? scheduleLines(schedule) : []),
    ...section(
      'To fly is to accept this:',
      toAccept.map((text) => `! ${text}`),
    ),
  ].join('\n');
}

function section(heading: string, lines: readonly string[]): string[] {
  return lines.length === 0 ? [] : [heading, ...lines.map((line) => `  ${line}`)];
}

function vehicleLines(vehicles: Preflight['vehicles']): string[] {
  // A fleet of one kind has the same findings many times over.
  const findings = new Map<string, string[]>();
  const roles = vehicles.map(({ vehicleId, uav, depot, checks }) => {
    for (const { verdict, text, setting } of checks.filter((check) => check.verdict !== 'pass')) {
      const finding = `${verdict === 'fail' ? 'Fails' : 'Warning'}: ${text}${setting ? ` (advised: ${setting.advised})` : ''}`;
      findings.set(finding, [...(findings.get(finding) ?? []), vehicleId]);
    }
    const passed = checks.filter(
      ({ check, verdict }) => verdict === 'pass' && ['vehicle', 'depot', 'battery'].includes(check),
    );
    const role = uav === undefined ? 'takes no part' : `is UAV ${uav} of ${depot!}`;
    return `${vehicleId} ${role}: ${passed.map(({ text }) => text).join('; ')}`;
  });
  const named = (ids: string[]): string =>
    ids.length === vehicles.length && ids.length > 1 ? 'all' : ids.join(', ');
  return [...roles, ...[...findings].map(([finding, ids]) => `${finding} [${named(ids)}]`)];
}

function scheduleLines({ roundS, sorties }: Schedule): string[] {
  if (sorties.length === 0) return [];
  const rows = sorties.map(({ vehicleId, sortie, runs, durationS, rangeUsedM }) => [
    vehicleId,
    String(sortie),
    describeZones(runs),
    elapsed(durationS * 1000),
    `${Math.round(rangeUsedM).toLocaleString('en')} m`,
  ]);
  return section(
    `With these vehicles the round takes ${elapsed(roundS * 1000)}:`,
    table([['Vehicle', 'Sortie', 'Flies', 'Time', 'Range used'], ...rows]).split('\n'),
  );
}
