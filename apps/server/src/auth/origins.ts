import type { IncomingHttpHeaders } from 'node:http';
import { isIP } from 'node:net';
import type { ApiError } from '@picket/contracts';
import type { RequestHandler } from 'express';
import type { ServerOptions } from '../common/options.js';

type Names = Pick<ServerOptions, 'http' | 'allowedHosts' | 'cluster'>;

/** A load balancer asks for these by whatever name it has for the node, and they give nothing away. */
const PROBES = ['/health', '/ready'];

const urlOf = (text: string): URL | undefined => (URL.canParse(text) ? new URL(text) : undefined);

/** As a browser would send it, without port or brackets. */
export function hostnameOf(host: string): string | undefined {
  return urlOf(`http://${host}`)?.hostname.replace(/^\[|\]$|\.$/g, '');
}

/**
 * Gives a function that says why a request may come from another site's page, if it may. A name that is not ours
 * could have been pointed at this machine by that site (DNS rebinding); an address cannot.
 */
export function strangerCheck({
  http,
  allowedHosts = [],
  cluster,
}: Names): (headers: IncomingHttpHeaders) => string | undefined {
  const allowed = new Set(allowedHosts.map(hostnameOf));
  const advertised = urlOf(cluster?.advertisedUrl ?? '')?.host;
  const own = new Set(
    ['localhost', http?.host, advertised].flatMap((host) => (host ? hostnameOf(host) : [])),
  );
  return ({ host = '', origin }) => {
    const name = hostnameOf(host);
    if (!name || !(isIP(name) || own.has(name) || allowed.has(name))) {
      return `This server does not answer to the name "${name ?? ''}". Start it with --allow-host NAME.`;
    }
    if (origin === undefined) return undefined;
    const page = urlOf(origin);
    const isOwnPage = page && page.host === urlOf(`${page.protocol}//${host}`)?.host;
    // A proxy may put the server's address in place of the Host, or drop its port.
    if (isOwnPage || (page?.host && allowed.has(hostnameOf(page.host)))) return undefined;
    return 'A page of another site may not call this server. If the site is its proxy, add --allow-host NAME.';
  };
}

export function refuseStrangers(names: Names): RequestHandler {
  const faultOf = strangerCheck(names);
  return (request, response, next) => {
    const message = PROBES.includes(request.path) ? undefined : faultOf(request.headers);
    if (message === undefined) next();
    else response.status(403).json({ error: 'forbidden', message } satisfies ApiError);
  };
}
