import { Module } from '@nestjs/common';
import { MavlinkGateway } from './mavlink-gateway.js';
import { Recorder } from './recorder.js';

/** The way to the vehicles: the links, and the recording of all that passes over them. */
@Module({ providers: [MavlinkGateway, Recorder], exports: [MavlinkGateway, Recorder] })
export class GatewayModule {}
