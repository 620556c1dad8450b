import type { CallHandler, ExecutionContext, NestInterceptor } from '@nestjs/common';
import {
  API_PATH,
  ConflictError,
  hasEnded,
  type Patrol,
  UnavailableError,
  type VehicleCommandRequest,
} from '@picket/contracts';
import type { RemoteVehicle } from '@picket/mavlink';
import type { Request } from 'express';
import { lastValueFrom, type Observable, of } from 'rxjs';
import { messageOf, NotFoundError } from '../common/errors.js';
import { ENDPOINT, type EndpointSpec } from '../http/endpoint.js';
import type { Supervision } from '../telemetry/supervision.js';
import { type DirectOrder, isSeenParked, MODES, sendDirectly } from './direct-orders.js';
import type { OwedRequest } from './hand-over.js';
import type { SiteLease } from './site-lease.js';

/** An order older than this was carried out while the lease held. */
const RESEND_WITHIN_MS = 10_000;
const STORE_TRIES = 5;

interface OperatorOrder extends DirectOrder {
  readonly id: string;
  readonly authorization: string;
  readonly atMs: number;
}

function orderOf({ path, params, body, headers }: Request): OperatorOrder | undefined {
  const target = path.toLowerCase().startsWith(`${API_PATH}/patrols/`) ? 'patrol' : 'vehicle';
  const patrolMode = /\/hold\/?$/i.test(path) ? 'hold' : 'return';
  const word = target === 'patrol' ? patrolMode : (body as VehicleCommandRequest).command;
  const mode = MODES.find((each) => each === word);
  const authorization = headers.authorization!;
  return mode && { target, id: String(params.id), mode, authorization, atMs: performance.now() };
}

/**
 * What is left of an owner that has lost its lease. Another node may have the site, so it decides nothing. But it
 * still hears the vehicles, and sends them the operator's hold, recall, return and land.
 */
export class Caretaker implements NestInterceptor {
  /** Set while it is on duty. */
  private vehicles: ReadonlyMap<string, RemoteVehicle> | undefined;
  /** Those that the database does not know of. */
  private orders: OperatorOrder[] = [];

  constructor(
    private readonly supervision: Supervision,
    private readonly lease: SiteLease,
    private readonly warn: (text: string) => void,
  ) {}

  /** Call it once the patrols are restored, so that it stops them all. */
  start(): void {
    void this.lease.lost.then(() => this.takeCharge());
  }

  /** What the patrols must be told, by whichever node owns them next. */
  takeOwed(): OwedRequest[] {
    return this.orders.splice(0).map(({ target, id, mode, authorization }) => {
      const path = `/${target}s/${encodeURIComponent(id)}`;
      if (target === 'patrol')
        return { path: `${path}/${mode === 'hold' ? 'hold' : 'recall'}`, authorization };
      // One that is down by now must not be sent out again.
      const isOver = mode !== 'hold' && !this.vehicles?.get(id)?.report().airborne;
      return { path: `${path}/commands`, body: { command: isOver ? 'withdraw' : mode }, authorization };
    });
  }

  async intercept(context: ExecutionContext, next: CallHandler): Promise<Observable<unknown>> {
    const spec = Reflect.getMetadata(ENDPOINT, context.getHandler()) as EndpointSpec | undefined;
    if (spec?.access !== 'command') return next.handle();
    const request = context.switchToHttp().getRequest<Request>();
    // Closing or opening an area is no order to the vehicles, and takes the place of none.
    const isOfArea = /\/(close|open)\/?$/i.test(request.path);
    const order = spec.isUrgent && !isOfArea ? orderOf(request) : undefined;
    if (!this.vehicles && this.lease.isHeld) {
      const isOnDuty = (): boolean => this.vehicles !== undefined;
      const answering = lastValueFrom(next.handle()) as Promise<unknown>;
      const answer = await (order ? Promise.race([answering, this.lease.lost]) : answering);
      if (!order || !isOnDuty()) {
        if (!isOfArea) this.keepUntilStored(String(request.params.id), order);
        return of(answer);
      }
    }
    if (order) return of(await this.carryOut(order));
    throw new UnavailableError('Without its database, the site takes only hold, recall, return and land.');
  }

  /** Once the site is regained: whether the database has taken what the patrols did before they were stopped. */
  async storeTheRest(): Promise<boolean> {
    const { supervisor } = this.supervision;
    for (let tries = 0; tries < STORE_TRIES; tries++) {
      if (
        await supervisor.caughtUp().then(
          () => true,
          () => false,
        )
      )
        return true;
    }
    return false;
  }

  /** A later command, such as a resume, takes the place of an order. */
  private keepUntilStored(id: string, order: OperatorOrder | undefined): void {
    this.orders = [...this.orders.filter((each) => each.id !== id), ...(order ? [order] : [])];
    this.supervision.supervisor.caughtUp().then(
      () => (this.orders = this.orders.filter((each) => each !== order)),
      () => undefined,
    );
  }

  private takeCharge(): ReadonlyMap<string, RemoteVehicle> {
    if (this.vehicles) return this.vehicles;
    this.vehicles = this.supervision.standDown();
    // Standing down may have cut them short.
    const latest = this.orders.filter(({ atMs }) => performance.now() - atMs < RESEND_WITHIN_MS);
    this.orders = latest;
    for (const order of latest) this.carryOut(order).catch((error: unknown) => this.warn(messageOf(error)));
    return this.vehicles;
  }

  private async carryOut(order: OperatorOrder): Promise<Patrol | undefined> {
    const { target, id, mode } = order;
    const vehicles = this.takeCharge();
    if (!(await this.lease.speakForOperator()))
      throw new UnavailableError('Another node owns the site now, and nothing was sent. Try again shortly.');
    const patrol = target === 'patrol' ? this.supervision.supervisor.patrol(id) : undefined;
    if (target === 'patrol' && (!patrol || hasEnded(patrol.status)))
      throw new ConflictError('No such patrol is under way.');
    if (!patrol && !vehicles.has(id)) throw new NotFoundError('vehicle', id);
    if (!patrol && isSeenParked(vehicles.get(id))) throw new ConflictError(`${id} is not in the air.`);

    const isSame = (each: OperatorOrder): boolean => each.id === id && each.mode === mode;
    this.orders = [...this.orders.filter((each) => !isSame(each)), order];
    const refusals = await sendDirectly(
      order,
      patrol?.members.map(({ vehicleId }) => vehicleId) ?? [id],
      vehicles,
      this.supervision.supervisor,
    );
    if (patrol && mode === 'hold') {
      const notHolding = [...refusals.keys()];
      return {
        ...patrol,
        holdOrdered: true,
        notHolding,
        status: notHolding.length > 0 ? 'active' : 'holding',
      };
    }
    if (refusals.size > 0) throw new ConflictError([...refusals.values()].join(' '));
    return patrol && { ...patrol, status: 'recalling' };
  }
}
