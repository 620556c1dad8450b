import { Inject, Injectable } from '@nestjs/common';
import { fenced, type Link, PacedClock, type StationOptions } from '@picket/mavlink';
import { SERVER_OPTIONS, type ServerContext } from '../common/options.js';
import { loadGauge } from './load-gauge.js';

/** The ground station that this server is to the vehicles. In a cluster, only the owner has links. */
@Injectable()
export class MavlinkGateway {
  readonly station: Omit<StationOptions, 'listener'>;

  constructor(@Inject(SERVER_OPTIONS) options: ServerContext) {
    const { clock, links, forwardTo = [], systemId, signingKey, node } = options;
    const own = (all: Link[]): Link[] =>
      node?.role === 'standby'
        ? []
        : all.map((link) => (node ? fenced(link, () => node.lease.maySend) : link));
    // A simulation keeps the loop busy on purpose, and its clock slows to suit.
    const isOverloaded = clock instanceof PacedClock ? undefined : loadGauge();
    this.station = {
      clock,
      links: own(links),
      forwardTo: own(forwardTo),
      systemId,
      signingKey,
      isOverloaded,
    };
  }
}
