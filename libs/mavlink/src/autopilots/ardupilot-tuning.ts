import {
  areMet,
  FENCE_BREACH,
  ifPositive,
  LOST_LINK,
  LOST_RC,
  LOW_BATTERY,
  type ParameterValues,
  returnAltitudeRule,
  returnsBlindly,
  type SettingRule,
  type Tuning,
} from './tuning.js';

/** Release 4.7 renamed these, and went from centimetres to metres. */
type Renamed = readonly [inMetres: string, inCentimetres: string];
const RETURN_ALTITUDE: Renamed = ['RTL_ALT_M', 'RTL_ALT'];
const RETURN_CLIMB: Renamed = ['RTL_CLIMB_MIN_M', 'RTL_CLIMB_MIN'];
const RETURN_SPEED: Renamed = ['RTL_SPEED_MS', 'RTL_SPEED'];
const CRUISE: Renamed = ['WP_SPD', 'WPNAV_SPEED'];
const CLIMB: Renamed = ['WP_SPD_UP', 'WPNAV_SPEED_UP'];
const DESCENT: Renamed = ['WP_SPD_DN', 'WPNAV_SPEED_DN'];
const LANDING: Renamed = ['LAND_SPD_MS', 'LAND_SPEED'];
const ACCELERATION: Renamed = ['WP_ACC', 'WPNAV_ACCEL'];
const STATION_ID = ['MAV_GCS_SYSID', 'SYSID_MYGCS'] as const;

/**
 * The actions of each failsafe that never end in RTL. "SmartRTL or RTL" can, and so does "landing sequence or
 * RTL", since Picket's missions mark none.
 */
const NEVER_RETURNS = {
  FS_GCS_ENABLE: [0, 4, 5, 7],
  FS_THR_ENABLE: [0, 3, 5, 7],
  BATT_FS_LOW_ACT: [0, 1, 4, 5, 7],
  BATT_FS_CRT_ACT: [0, 1, 4, 5, 7],
  FENCE_ACTION: [0, 2, 4, 5],
};
const NO_ACTION = 0;
const [LINK_RETURN, RC_LAND, FENCE_BRAKE] = [1, 3, 4];
const [BATTERY_LAND, BATTERY_RETURN, BATTERY_RETRACE_OR_LAND, BATTERY_TERMINATE] = [1, 2, 4, 5];
const CRITICAL_BATTERY = 'when the battery is critical';
/** Where PX4 draws the line. */
const CRITICAL_SHARE = 0.07;
/** Bits of FS_OPTIONS. */
const [GO_ON_WITHOUT_RC, GO_ON_LANDING] = [1, 8];
/** Bits of FENCE_TYPE. */
const [FENCE_CEILING, FENCE_CIRCLE, FENCE_POLYGON] = [1, 2, 4];
/** The most that FENCE_MARGIN can be. */
const FENCE_MARGIN_M = 10;
/** Near home it climbs only RTL_CONE_SLOPE times its distance. No ground is as steep as the default. */
const [STEEP_CONE, LEAST_CONE] = [3, 0.5];

function inMetres(values: ParameterValues, [metres, centimetres]: Renamed): number | undefined {
  const old = values.get(centimetres);
  return values.get(metres) ?? (old === undefined ? undefined : old / 100);
}

/** A failsafe whose action is not known is taken to return. */
const returns = (values: ParameterValues, failsafe: keyof typeof NEVER_RETURNS): boolean =>
  !NEVER_RETURNS[failsafe].includes(values.get(failsafe) ?? NaN);

const lands = (action?: number): boolean => action === BATTERY_LAND || action === BATTERY_RETRACE_OR_LAND;

const idleBattery = (action?: number): string =>
  `it ${action === BATTERY_TERMINATE ? 'stops its motors' : action ? 'only hovers' : 'only warns'} ${LOW_BATTERY}`;

function straightReturnRules(values: ParameterValues): SettingRule[] {
  return [
    {
      concern: 'link-loss',
      parameters: ['FS_GCS_ENABLE'],
      advised: LINK_RETURN,
      isSafe: (action) => action !== NO_ACTION,
      warning: `it flies on ${LOST_LINK}`,
    },
    {
      concern: 'battery',
      parameters: ['BATT_FS_LOW_ACT'],
      advised: BATTERY_RETURN,
      isSafe: (action) => action !== NO_ACTION && action !== BATTERY_TERMINATE,
      warning: idleBattery(values.get('BATT_FS_LOW_ACT')),
    },
  ];
}

/** On a link that loses a third of Picket's heartbeats, five in a row go missing every few minutes. */
const PATIENCE_RULE: SettingRule = {
  concern: 'link-loss',
  parameters: ['FS_GCS_TIMEOUT'],
  advised: 15,
  isSafe: (timeoutS) => timeoutS >= 10,
  warning: 'it takes a few lost heartbeats for a lost link',
};

/** A forced landing passes the charge at which the battery failsafe acts. */
function landOnRule(values: ParameterValues): SettingRule {
  return {
    concern: 'battery',
    parameters: ['FS_OPTIONS'],
    advised: (values.get('FS_OPTIONS') ?? 0) | GO_ON_LANDING,
    isSafe: (options) => (options & GO_ON_LANDING) !== 0,
    warning: `it breaks off a landing to return ${LOW_BATTERY}`,
  };
}

/** A vehicle that cannot get home has to land before it falls. */
function lastResortRules(values: ParameterValues): SettingRule[] {
  return [
    {
      concern: 'battery',
      parameters: ['BATT_FS_CRT_ACT'],
      advised: BATTERY_LAND,
      isSafe: (action) => action === BATTERY_LAND,
      warning: `it does not land ${CRITICAL_BATTERY}`,
    },
    {
      concern: 'battery',
      parameters: ['BATT_CRT_MAH'],
      advised: Math.round((values.get('BATT_CAPACITY') ?? 0) * CRITICAL_SHARE),
      isSafe: (mah) => mah > 0 || ifPositive(values.get('BATT_CRT_VOLT')) !== undefined,
      warning: 'it never takes its battery to be critical',
    },
  ];
}

/** What makes RTL another path than the line that was checked. */
const SHAPE_RULES: readonly SettingRule[] = [
  {
    concern: 'return-altitude',
    parameters: ['RTL_ALT_TYPE'],
    advised: 0,
    isSafe: (type) => type === 0,
    warning: 'it returns at a height above its own terrain data, not at the altitude that was checked',
  },
  {
    concern: 'return-altitude',
    parameters: RETURN_CLIMB,
    advised: 0,
    isSafe: (climb) => climb <= 0,
    warning: 'it always climbs before it returns, perhaps above the altitude that was checked',
  },
  {
    concern: 'return-altitude',
    parameters: ['RTL_CONE_SLOPE'],
    advised: STEEP_CONE,
    isSafe: (slope) => slope >= STEEP_CONE || slope < LEAST_CONE,
    warning: 'near home it returns below its return altitude',
  },
];

/** The mission is checked and ends in a landing, so a vehicle without its links is safest on it. */
function stayOnMissionRules(values: ParameterValues): SettingRule[] {
  const neverReturns = (
    concern: SettingRule['concern'],
    parameter: keyof typeof NEVER_RETURNS,
    advised: number,
    when: string,
  ): SettingRule => ({
    concern,
    parameters: [parameter],
    advised,
    isSafe: () => !returns(values, parameter),
    warning: returnsBlindly(when),
  });
  const options = values.get('FS_OPTIONS') ?? 0;
  return [
    neverReturns('link-loss', 'FS_GCS_ENABLE', NO_ACTION, LOST_LINK),
    // FS_OPTIONS spares only a vehicle in Auto, and Picket holds it in Brake for each new mission.
    neverReturns(
      'link-loss',
      'FS_THR_ENABLE',
      RC_LAND,
      `${LOST_RC}${options & GO_ON_WITHOUT_RC ? ' in a hold' : ''}`,
    ),
    {
      concern: 'link-loss',
      parameters: ['FS_OPTIONS'],
      advised: options | GO_ON_WITHOUT_RC,
      isSafe: () => (options & GO_ON_WITHOUT_RC) !== 0 || !returns(values, 'FS_THR_ENABLE'),
      warning: `it leaves its mission ${LOST_RC}`,
    },
    {
      concern: 'battery',
      parameters: ['BATT_FS_LOW_ACT'],
      advised: BATTERY_LAND,
      isSafe: (action) => lands(action) || (action === NO_ACTION && areMet(lastResortRules(values), values)),
      warning: returns(values, 'BATT_FS_LOW_ACT')
        ? returnsBlindly(LOW_BATTERY)
        : idleBattery(values.get('BATT_FS_LOW_ACT')),
    },
    ...(lands(values.get('BATT_FS_LOW_ACT'))
      ? [neverReturns('battery', 'BATT_FS_CRT_ACT', BATTERY_LAND, CRITICAL_BATTERY)]
      : lastResortRules(values)),
    neverReturns('fence', 'FENCE_ACTION', FENCE_BRAKE, FENCE_BREACH),
  ];
}

function patrolRules(stationSystemId: number): SettingRule[] {
  return [
    {
      concern: 'station-id',
      parameters: STATION_ID,
      advised: stationSystemId,
      isSafe: (systemId) => systemId === stationSystemId,
      warning: `it expects another station id than Picket's ${stationSystemId}, so its link-loss failsafe would never arm`,
    },
    {
      concern: 'resume',
      parameters: ['MIS_RESTART'],
      advised: 0,
      isSafe: (restart) => restart === 0,
      warning: 'it starts its mission over after every hold',
    },
    {
      concern: 'fence',
      parameters: ['FENCE_TYPE'],
      advised: FENCE_POLYGON,
      isSafe: (types) => (types & (FENCE_POLYGON | FENCE_CIRCLE | FENCE_CEILING)) === FENCE_POLYGON,
      warning:
        'its fence is not the polygon alone, and a circle or a ceiling round home would stop the patrol',
    },
    {
      concern: 'fence',
      parameters: ['FENCE_ENABLE'],
      advised: 1,
      isSafe: (enabled) => enabled !== 0,
      warning: 'it stores a geofence but does not enforce it',
    },
  ];
}

/** RTL stays under the fence's ceiling, whatever the return altitude is. */
function fenceCeilingM(values: ParameterValues): number {
  const isOn =
    values.get('FENCE_ENABLE') !== 0 && (values.get('FENCE_TYPE') ?? FENCE_CEILING) & FENCE_CEILING;
  return isOn ? (values.get('FENCE_ALT_MAX') ?? 0) - FENCE_MARGIN_M : Infinity;
}

export const ardupilotTuning: Tuning = {
  parameters: [
    RETURN_ALTITUDE,
    RETURN_CLIMB,
    RETURN_SPEED,
    ['RTL_ALT_TYPE'],
    ['RTL_CONE_SLOPE'],
    ['RALLY_TOTAL'],
    ['FS_GCS_ENABLE'],
    ['FS_GCS_TIMEOUT'],
    ['FS_THR_ENABLE'],
    ['FS_OPTIONS'],
    ['BATT_FS_LOW_ACT'],
    ['BATT_FS_CRT_ACT'],
    ['BATT_CRT_VOLT'],
    ['BATT_CRT_MAH'],
    ['BATT_CAPACITY'],
    ['FENCE_ENABLE'],
    ['FENCE_TYPE'],
    ['FENCE_ACTION'],
    ['FENCE_ALT_MAX'],
    ['MIS_RESTART'],
    STATION_ID,
    CRUISE,
    CLIMB,
    DESCENT,
    LANDING,
    ACCELERATION,
  ],

  // A mission's speed replaces the cruise speed, so no parameter gives a top speed.
  handling: (values) => ({
    cruiseMps: ifPositive(inMetres(values, CRUISE)),
    climbMps: ifPositive(inMetres(values, CLIMB)),
    descentMps: ifPositive(inMetres(values, DESCENT)),
    landingMps: ifPositive(inMetres(values, LANDING)),
    accelerationMps2: ifPositive(inMetres(values, ACCELERATION)),
  }),

  homing(values) {
    const aboveHomeM = inMetres(values, RETURN_ALTITUDE);
    if (aboveHomeM === undefined) return undefined;
    const failsafes = ['FS_GCS_ENABLE', 'FS_THR_ENABLE', 'BATT_FS_LOW_ACT', 'BATT_FS_CRT_ACT'] as const;
    return {
      aboveHomeM,
      speedMps: ifPositive(inMetres(values, RETURN_SPEED)) ?? ifPositive(inMetres(values, CRUISE)),
      isStraight:
        areMet(SHAPE_RULES, values) && !values.get('RALLY_TOTAL') && aboveHomeM <= fenceCeilingM(values),
      onFailsafe: failsafes.some((failsafe) => returns(values, failsafe)),
    };
  },

  settingRules(stationSystemId, way, values = new Map<string, number>()) {
    const always = patrolRules(stationSystemId);
    if (!way) return [...straightReturnRules(values), ...always];
    const clear = way.clearAboveHomeM;
    if (!clear) return [...stayOnMissionRules(values), ...always];
    const [name, unitsPerM] = values.has('RTL_ALT_M') ? ['RTL_ALT_M', 1] : ['RTL_ALT', 100];
    const altitude = returnAltitudeRule(clear, name, values.get(name), unitsPerM);
    const underFence: SettingRule = {
      concern: 'return-altitude',
      parameters: ['FENCE_ALT_MAX'],
      advised: Math.ceil(altitude.advised / unitsPerM) + FENCE_MARGIN_M,
      isSafe: () => false,
      warning: 'the ceiling of its fence keeps it below its return altitude',
    };
    const isCapped = altitude.advised / unitsPerM > fenceCeilingM(values);
    return [
      ...straightReturnRules(values),
      PATIENCE_RULE,
      ...(values.get('BATT_FS_LOW_ACT') === BATTERY_LAND
        ? []
        : [...lastResortRules(values), landOnRule(values)]),
      altitude,
      ...SHAPE_RULES,
      ...(isCapped ? [underFence] : []),
      ...always,
    ];
  },
};
