import type { Order } from '@picket/contracts';
import { common } from 'mavlink-mappings';
import type { Autopilot } from '../autopilots/autopilot.js';
import { fenceItems, rallyItems } from '../mission/mission.js';
import { freshHeartbeat } from '../protocols/commands.js';
import type { Authority, Cockpit } from '../cockpit/cockpit.js';
import type { RallyPoints } from './rally-points.js';

const { MavMissionType } = common;

/** A return waits no longer than this for bad rally points to be replaced. */
const MEND_WITHIN_MS = 20_000;

export function authorityOf(order: Order): Authority {
  switch (order.kind) {
    case 'launch':
    case 'park':
      return { overFailsafe: false, onlyDisarmed: true };
    case 'divert':
      return { overFailsafe: false, modes: order.held ? ['mission', 'hold'] : ['mission'] };
    case 'resume':
      return { overFailsafe: false, modes: ['mission', 'hold'] };
    case 'verify':
      return { overFailsafe: true };
    case 'hold':
    case 'return':
    case 'land':
      if (order.fromHold) return { overFailsafe: order.byOperator, modes: ['hold'] };
      if (order.fromReturn) return { overFailsafe: false, modes: ['return'] };
      return order.byOperator ? { overFailsafe: true } : { overFailsafe: false, modes: ['mission', 'hold'] };
  }
}

export async function carryOut(
  order: Order,
  autopilot: Autopilot,
  cockpit: Cockpit,
  rallyPoints: RallyPoints,
): Promise<void> {
  const mendRallyPoints = (): Promise<boolean> => rallyPoints.mend(cockpit, autopilot);
  switch (order.kind) {
    case 'launch': {
      const { safeguards } = order;
      await freshHeartbeat(cockpit.exchange);
      if (safeguards) {
        await cockpit.store({ missionType: MavMissionType.FENCE, items: fenceItems(safeguards) });
        await rallyPoints.store(
          cockpit,
          rallyItems(safeguards, autopilot.maxRallyPoints, autopilot.rallyAltitude),
        );
      } else await mendRallyPoints();
      return autopilot.launch(cockpit, autopilot.layOut(order.flight));
    }
    case 'divert':
      return autopilot.divert(cockpit, autopilot.layOut(order.flight), order.held);
    case 'verify':
      await cockpit.verify(autopilot.layOut(order.flight));
      await cockpit.attempt(mendRallyPoints, MEND_WITHIN_MS, () => cockpit.isSteerable);
      return;
    case 'resume': {
      // Another station may have changed the mission during the hold, and ArduPilot would not show it.
      const mission = autopilot.layOut(order.flight);
      await cockpit.verify(mission);
      return autopilot.resume(cockpit, mission);
    }
    case 'park':
      return autopilot.park(cockpit);
    case 'return': {
      if (order.fromHold) await freshHeartbeat(cockpit.exchange);
      if (!order.byOperator && cockpit.mode === 'mission') await cockpit.ruleOutEdit();
      const wasMended = await cockpit.attempt(mendRallyPoints, MEND_WITHIN_MS);
      // PX4 picks where to go as Return begins.
      if (wasMended && cockpit.mode === 'return')
        await cockpit.attempt(() => cockpit.enter('hold'), MEND_WITHIN_MS);
      return cockpit.enter('return');
    }
    case 'hold':
    case 'land':
      if (order.fromHold) await freshHeartbeat(cockpit.exchange);
      return cockpit.enter(order.kind);
  }
}
