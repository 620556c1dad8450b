import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { NestExpressApplication } from '@nestjs/platform-express';
import { DocumentBuilder, type OpenAPIObject, SwaggerModule } from '@nestjs/swagger';
import { API_PATH, apiErrorSchema, type MapSetting } from '@picket/contracts';
import type { NextFunction, Request, Response } from 'express';
import helmet from 'helmet';
import { refuseStrangers } from './auth/origins.js';
import type { ServerContext } from './common/options.js';
import { PACKAGE_ROOT, VERSION } from './common/package.js';
import { openApiSchema } from './http/endpoint.js';
import { Traffic } from './operations/traffic.js';

const CONSOLE_FOLDER = join(PACKAGE_ROOT, 'dist/console');

export function setUpHttp(app: NestExpressApplication, context: ServerContext): void {
  app.use(app.get(Traffic).observe);
  app.use(securityHeaders(context.map));
  app.use(refuseStrangers(context));
  app.use(API_PATH, (_: Request, response: Response, next: NextFunction) => {
    response.set('Cache-Control', 'no-store');
    next();
  });
  app.setGlobalPrefix(API_PATH, { exclude: ['health', 'ready', 'metrics'] });
  app.useStaticAssets(CONSOLE_FOLDER, { redirect: false });
  app.use((request: Request, response: Response, next: NextFunction) => {
    if (request.path !== '/' || existsSync(CONSOLE_FOLDER)) {
      next();
      return;
    }
    response
      .type('text')
      .send('The console is not built: run "npm run build". The API is described at /api/docs.\n');
  });
  SwaggerModule.setup('api/docs', app, () => describeApi(app), {
    jsonDocumentUrl: 'api/openapi.json',
    raw: ['json'],
    customSiteTitle: 'Picket API',
  });
}

function securityHeaders(map: MapSetting | undefined): ReturnType<typeof helmet> {
  // Only a map from elsewhere lets the page fetch from elsewhere. A style may name any host for its tiles.
  const mapHosts = map?.kind === 'tiles' || map?.kind === 'style' ? ['https:', 'http:'] : [];
  return helmet({
    strictTransportSecurity: false,
    // Tile servers ask to be told which site is calling.
    referrerPolicy: { policy: 'strict-origin' },
    contentSecurityPolicy: {
      directives: {
        'connect-src': ["'self'", 'blob:', 'data:', ...mapHosts],
        'img-src': ["'self'", 'blob:', 'data:', ...mapHosts],
        'worker-src': ["'self'", 'blob:'],
        'style-src': ["'self'", "'unsafe-inline'"],
        'font-src': ["'self'", 'data:'],
        'upgrade-insecure-requests': null,
      },
    },
  });
}

function describeApi(app: NestExpressApplication): OpenAPIObject {
  const about = new DocumentBuilder()
    .setTitle('Picket')
    .setDescription('Plans, dispatches and supervises UAV fleets that patrol corridors.')
    .setVersion(VERSION)
    .addBearerAuth({ type: 'http', scheme: 'bearer', bearerFormat: 'token' })
    .build();
  const document = SwaggerModule.createDocument(app, about);
  const schemas = { ApiError: openApiSchema(apiErrorSchema, 'output') };
  return { ...document, components: { ...document.components, schemas } };
}
