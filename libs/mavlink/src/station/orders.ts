import type { Order } from '@picket/contracts';
import { common } from 'mavlink-mappings';
import type { Autopilot } from '../autopilots/autopilot.js';
import { fenceItems, rallyItems } from '../mission/mission.js';
import { freshHeartbeat } from '../protocols/commands.js';
import type { Authority, Cockpit } from '../cockpit/cockpit.js';

const { MavMissionType } = common;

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
      return order.byOperator ? { overFailsafe: true } : { overFailsafe: false, modes: ['mission', 'hold'] };
  }
}

export async function carryOut(order: Order, autopilot: Autopilot, cockpit: Cockpit): Promise<void> {
  switch (order.kind) {
    case 'launch': {
      const { safeguards } = order;
      await freshHeartbeat(cockpit.exchange);
      if (safeguards) {
        await cockpit.store({ missionType: MavMissionType.FENCE, items: fenceItems(safeguards) });
        const items = rallyItems(safeguards, autopilot.maxRallyPoints);
        await cockpit.store({ missionType: MavMissionType.RALLY, items });
      }
      return autopilot.launch(cockpit, autopilot.layOut(order.flight));
    }
    case 'divert':
      return autopilot.divert(cockpit, autopilot.layOut(order.flight), order.held);
    case 'verify':
      return cockpit.verify(autopilot.layOut(order.flight));
    case 'resume': {
      // Another station may have changed the mission during the hold, and ArduPilot would not show it.
      const mission = autopilot.layOut(order.flight);
      await cockpit.verify(mission);
      return autopilot.resume(cockpit, mission);
    }
    case 'park':
      return autopilot.park(cockpit);
    case 'hold':
    case 'return':
    case 'land':
      if (order.fromHold) await freshHeartbeat(cockpit.exchange);
      if (order.kind === 'return' && !order.byOperator && cockpit.isOnMission) await cockpit.ruleOutEdit();
      return cockpit.enter(order.kind);
  }
}
