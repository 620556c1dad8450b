import type { Random } from '@picket/geo';
import { offset } from './places.js';
import type { Place } from './truth.js';

/** A `positionErrorM` like that of an ordinary receiver under an open sky. */
export const GPS_ERROR_M = 2;
const SHORTEST_PERIOD_S = 240;

interface Wave {
  readonly phase: number;
  readonly radiansPerS: number;
}

/** How far what the vehicle believes lies from the truth. */
export class EstimateError {
  private northM = 0;
  private eastM = 0;
  private elapsedS = 0;
  private readonly waves: readonly [size: Wave, direction: Wave];

  constructor(
    private readonly positionM: number,
    public altitudeM: number,
    random: Random,
  ) {
    const wave = (): Wave => ({
      phase: 2 * Math.PI * random(),
      radiansPerS: (2 * Math.PI) / (SHORTEST_PERIOD_S * (1 + random())),
    });
    this.waves = [wave(), wave()];
    this.wander(0);
  }

  /** Its size and its direction each follow a slow wave of their own. */
  wander(seconds: number): void {
    if (this.positionM === 0) return;
    this.elapsedS += seconds;
    const lengthM = this.positionM * Math.sin(this.angleOf(this.waves[0]));
    const direction = this.angleOf(this.waves[1]);
    this.northM = lengthM * Math.cos(direction);
    this.eastM = lengthM * Math.sin(direction);
  }

  believed(truePlace: Place): Place {
    return this.isNone ? truePlace : offset(truePlace, this.northM, this.eastM, this.altitudeM);
  }

  actual(believed: Place): Place {
    return this.isNone ? believed : offset(believed, -this.northM, -this.eastM, -this.altitudeM);
  }

  private angleOf({ phase, radiansPerS }: Wave): number {
    return phase + radiansPerS * this.elapsedS;
  }

  private get isNone(): boolean {
    return this.positionM === 0 && this.altitudeM === 0;
  }
}
