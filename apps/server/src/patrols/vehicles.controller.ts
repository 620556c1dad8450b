import { Body, Controller, Inject, Param } from '@nestjs/common';
import {
  type AdvisedSettingsRequest,
  advisedSettingsRequestSchema,
  ConflictError,
  type CrewedTraffic,
  crewedTrafficSchema,
  type FailureRequest,
  failureRequestSchema,
  type LinkStatus,
  linkStatusSchema,
  type ReturnCheck,
  returnCheckSchema,
  type Vehicle,
  type VehicleCommandRequest,
  vehicleCommandRequestSchema,
  vehicleSchema,
  type VehicleSetting,
  vehicleSettingSchema,
} from '@picket/contracts';
import { Supervisor } from '@picket/supervisor';
import { NotFoundError } from '../common/errors.js';
import { SERVER_OPTIONS, type ServerContext } from '../common/options.js';
import { Endpoint } from '../http/endpoint.js';
import { Vehicles } from './vehicles.js';

@Controller()
export class VehiclesController {
  constructor(
    @Inject(Supervisor) private readonly supervisor: Supervisor,
    @Inject(Vehicles) private readonly vehicles: Vehicles,
    @Inject(SERVER_OPTIONS) private readonly options: ServerContext,
  ) {}

  @Endpoint('GET /links', {
    access: 'view',
    summary: 'The links and their traffic',
    answer: linkStatusSchema.array(),
  })
  links(): LinkStatus[] {
    return this.supervisor.linkStatus();
  }

  @Endpoint('GET /traffic', {
    access: 'view',
    summary: 'Crewed aircraft, and the state of the sources that report them',
    answer: crewedTrafficSchema,
  })
  traffic(): CrewedTraffic {
    return this.supervisor.traffic.view();
  }

  @Endpoint('GET /vehicles', {
    access: 'view',
    summary: 'The vehicles heard since the server started',
    answer: vehicleSchema.array(),
  })
  list(): Vehicle[] {
    return this.supervisor.vehicles();
  }

  @Endpoint('GET /vehicles/:id', {
    access: 'view',
    summary: "A vehicle's last report, also from before a restart",
    answer: vehicleSchema,
  })
  get(@Param('id') id: string): Promise<Vehicle> {
    return this.vehicles.lastKnown(id);
  }

  @Endpoint('GET /vehicles/:id/return', {
    access: 'view',
    summary: "What the autopilot's own return would meet, from where the vehicle is",
    answer: returnCheckSchema,
  })
  checkReturn(@Param('id') id: string): ReturnCheck {
    return this.supervisor.checkReturn(this.known(id));
  }

  @Endpoint('POST /vehicles/:id/commands', {
    access: 'command',
    summary: 'Command one vehicle',
    isUrgent: true,
    body: vehicleCommandRequestSchema,
  })
  command(@Param('id') id: string, @Body() { command }: VehicleCommandRequest): Promise<void> {
    return this.supervisor.commandVehicle(this.known(id), command);
  }

  @Endpoint('POST /vehicles/:id/advised-settings', {
    access: 'command',
    summary: 'Set parameters to what preflight advised',
    body: advisedSettingsRequestSchema,
    answer: vehicleSettingSchema.array(),
  })
  applyAdvised(
    @Param('id') id: string,
    @Body() { parameters }: AdvisedSettingsRequest,
  ): Promise<VehicleSetting[]> {
    return this.supervisor.applyAdvisedSettings(this.known(id), parameters);
  }

  @Endpoint('POST /simulation/failures', {
    access: 'command',
    summary: 'Make a simulated vehicle fail',
    body: failureRequestSchema,
  })
  fail(@Body() request: FailureRequest): void {
    if (!this.options.simulation) throw new ConflictError('This server does not simulate its fleet.');
    this.options.simulation.fail(request);
  }

  /** After a restart, a patrol may have a member that has not been heard again. */
  private known(id: string): string {
    const isMember = (): boolean =>
      this.supervisor.patrols().some(({ members }) => members.some(({ vehicleId }) => vehicleId === id));
    if (this.vehicles.heard(id) || isMember()) return id;
    throw new NotFoundError('vehicle', id);
  }
}
