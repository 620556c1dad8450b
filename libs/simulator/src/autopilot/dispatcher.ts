import { common, type Message } from '@picket/mavlink';
import type { Sender } from '../model/truth.js';
import type { Command } from './autopilot.js';
import type { Board } from './board.js';
import { type Reporter, reportOf, Telemetry } from './telemetry.js';

const { MavCmd, MavResult } = common;

const REQUEST_AUTOPILOT_CAPABILITIES = 520;
const GET_HOME_POSITION = 410;
const ENQUIRIES = new Set<number>([
  MavCmd.SET_MESSAGE_INTERVAL,
  MavCmd.REQUEST_MESSAGE,
  MavCmd.RUN_PREARM_CHECKS,
  REQUEST_AUTOPILOT_CAPABILITIES,
  GET_HOME_POSITION,
]);
const CUSTOM_MODE_ENABLED = 1;

/** Hands each message from a station to the part that answers it, and tells observers of orders. */
export class Dispatcher {
  readonly telemetry: Telemetry;

  constructor(
    private readonly board: Board,
    private readonly autopilot: Reporter,
    private readonly reboot: () => void,
  ) {
    this.telemetry = new Telemetry(autopilot);
  }

  handle(message: Message, sender: Sender): void {
    const { autopilot } = this;
    const { radio, parameters, tell } = this.board;
    switch (message.name) {
      case 'HEARTBEAT':
        return autopilot.hearHeartbeat(message, sender);
      case 'TIMESYNC':
        if (message.tc1 !== 0n) return;
        return radio.say({
          name: 'TIMESYNC',
          tc1: BigInt(Math.round(autopilot.uptimeMs)) * 1_000_000n + 1n,
          ts1: message.ts1,
          ...autopilot.style.timesyncTarget(sender),
        });
      case 'COMMAND_LONG':
      case 'COMMAND_INT':
        return this.handleCommand(message, sender);
      case 'SET_MODE':
        this.changeMode(message.baseMode, message.customMode, sender);
        return;
      case 'REQUEST_DATA_STREAM':
        for (const name of autopilot.style.streamGroups[message.reqStreamId] ?? [])
          this.telemetry.setInterval(name, message.startStop ? 1000 / message.reqMessageRate : -1);
        return;
      case 'PARAM_SET':
      case 'PARAM_REQUEST_READ':
      case 'PARAM_REQUEST_LIST':
        if (message.name === 'PARAM_SET') tell({ type: 'parameterSet', name: message.paramId, sender });
        for (const answer of parameters.answer(message)) radio.say(answer);
        return;
      case 'MISSION_COUNT':
      case 'MISSION_CLEAR_ALL': {
        const count = message.name === 'MISSION_COUNT' ? message.count : 0;
        tell({ type: 'missionTransfer', missionType: message.missionType, count, sender });
        break;
      }
      case 'MISSION_SET_CURRENT':
        tell({ type: 'setCurrent', index: message.seq, sender });
        break;
      default:
    }
    autopilot.handleMission(message, sender);
  }

  private handleCommand(message: Message<'COMMAND_LONG' | 'COMMAND_INT'>, sender: Sender): void {
    const { command: id, param1, param2, param3, param4 } = message;
    const place =
      message.name === 'COMMAND_LONG'
        ? { lat: message.param5, lon: message.param6, z: message.param7, frame: undefined }
        : { lat: message.param5 / 1e7, lon: message.param6 / 1e7, z: message.param7, frame: message.frame };
    const command: Command = { command: id, param1, param2, param3, ...place };
    const acknowledge = (result: number): void =>
      this.board.radio.say({
        name: 'COMMAND_ACK',
        command: id,
        result,
        targetSystem: sender.systemId,
        targetComponent: sender.componentId,
      });
    if (id === MavCmd.DO_SET_MODE)
      return acknowledge(this.changeMode(param1, this.autopilot.customModeOf(command), sender));

    const params = [param1, param2, param3, param4, place.lat, place.lon, place.z];
    this.board.tell({ type: 'command', command: id, params, steers: !ENQUIRIES.has(id), sender });
    if (id !== MavCmd.PREFLIGHT_REBOOT_SHUTDOWN || param1 !== 1) return acknowledge(this.execute(command));
    if (this.autopilot.armed) return acknowledge(this.autopilot.style.refusal);
    acknowledge(MavResult.ACCEPTED);
    this.reboot();
  }

  private changeMode(baseMode: number, customMode: number, sender: Sender): number {
    this.board.tell({ type: 'modeChange', mode: this.autopilot.flightModeOf(customMode), sender });
    return baseMode & CUSTOM_MODE_ENABLED ? this.autopilot.setCustomMode(customMode) : MavResult.DENIED;
  }

  private execute(command: Command): number {
    const { style } = this.autopilot;
    const report = reportOf(command.param1);
    switch (command.command) {
      case MavCmd.SET_MESSAGE_INTERVAL:
        // A report that the simulator never sends is as good as turned off.
        if (!report) return command.param2 < 0 ? MavResult.ACCEPTED : MavResult.FAILED;
        if (style.fixedRate.includes(report)) return MavResult.FAILED;
        this.telemetry.setInterval(report, command.param2 / 1000);
        return MavResult.ACCEPTED;
      case MavCmd.REQUEST_MESSAGE:
        if (!report || style.neverOnRequest.includes(report)) return style.refusal;
        this.telemetry.send(report);
        return MavResult.ACCEPTED;
      case REQUEST_AUTOPILOT_CAPABILITIES:
      case GET_HOME_POSITION:
        this.telemetry.send(command.command === GET_HOME_POSITION ? 'HOME_POSITION' : 'AUTOPILOT_VERSION');
        return MavResult.ACCEPTED;
      default:
        return this.autopilot.execute(command);
    }
  }
}
